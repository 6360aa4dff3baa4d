#include "kernels/gas/gas_properties.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("total values at Mach 2 are those of NACA Report 1135") {
  const GasProperties gas = GasProperties::from(100, 0.5);
  const Primitive state{0.7, {0, 2.4, 3.2}, 1};
  CHECK(state.temperature / gas.total_temperature(state) == Approx(0.5556).margin(5e-5));
  CHECK(gas.pressure(state) / gas.total_pressure(state) == Approx(0.1278).margin(5e-5));
  CHECK(gas.isentropic_mach(1 / 0.1278) == Approx(2).margin(3e-4));
  CHECK(gas.isentropic_mach(0.9) == 0);
}

TEST_CASE("Sutherland's law gives the standard atmosphere's viscosity at the tropopause") {
  const GasProperties gas =
      GasProperties::from(1 / 1.7894, 0.3, 0.72, 1.4, ViscosityLaw::sutherland, 110.4 / 288.15);
  CHECK(gas.viscosity(216.65 / 288.15) == Approx(1.4216).margin(1e-4));
}

TEST_CASE("the power law and the conductivity scale as their definitions say") {
  const GasProperties gas = GasProperties::from(50, 0.5, 0.8, 1.25, ViscosityLaw::power, 0.75);
  CHECK(gas.viscosity(16) == exactly(8.0 / 50));
  CHECK(gas.conductivity(1) == exactly(1 / (0.25 * 0.25 * 0.8)));  // 1 / ((gamma - 1) Ma^2 Pr)
}

TEST_CASE("a body at rest in space circles backwards in a rotating frame") {
  const RotatingFrame frame{3, {1, 1}};
  CHECK(norm(frame.acceleration({3, 1}, {0, -6, 7}) - Vec3{-18, 0, 0}) == exactly(0));
}

}  // namespace
}  // namespace khamsin
