#include "solver/flow/boundary/open_conditions.hpp"
#include "solver/flow/boundary/wall_conditions.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

const GasProperties& air() {
  static const GasProperties gas = GasProperties::from(HUGE_VAL, 0.5);  // sound has a speed of 2
  return gas;
}

constexpr Vec3 slanted{0.6, 0, 0.8};

/// By a central difference, for a change of the density, the velocity and the pressure.
Conserved change_of(const Primitive& state, double density, Vec3 velocity, double pressure) {
  const auto after = [&](double h) {
    const double rho = state.density + h * density, p = air().pressure(state) + h * pressure;
    const Vec3 u = state.velocity + h * velocity;
    return Conserved{rho, rho * u, p / 0.4 + 0.5 * rho * dot(u, u)};
  };
  return 0.5e5 * (after(1e-5) - after(-1e-5));
}

bool is_same(const Conserved& a, const Conserved& b) {
  return std::abs(a.mass - b.mass) + norm(a.momentum - b.momentum) + std::abs(a.energy - b.energy) < 1e-8;
}

/// Sound of unit pressure that runs out through the side, or in with a direction of -1.
Conserved sound(const Primitive& state, double direction) {
  return change_of(state, 0.25, direction / (2 * state.density) * slanted, 1);
}

OpenSideTarget target_at(const Primitive& state) {
  return {.value = {state.velocity, state.temperature, air().pressure(state)},
          .spacing = 0.1,
          .relaxation_per_length = 0.5,
          .inside = state};
}

TEST_CASE("a plane sound wave is one characteristic, and a hot spot another") {
  const Primitive state{1.3, {0.4, -0.2, 0.1}, 1};
  const Characteristics at{air(), state, slanted};
  const Waves leaving = at.split(sound(state, 1)), hot = at.split(change_of(state, -1, {}, 0));
  CHECK(leaving.sound_out == Approx(2));
  CHECK(std::abs(leaving.sound_in) + std::abs(leaving.entropy) + norm(leaving.shear) < 1e-8);
  CHECK(hot.entropy == Approx(-1));
  CHECK(std::abs(hot.sound_in) + std::abs(hot.sound_out) < 1e-8);
}

TEST_CASE("waves join to the change that they were split from") {
  const Characteristics at{air(), {0.8, {0.4, -0.2, 0.1}, 1.7}, slanted};
  const Conserved change{0.3, {-1, 2, 0.5}, 4};
  CHECK(is_same(at.join(at.split(change)), change));
}

TEST_CASE("open sides let sound out, and let none in") {
  const auto [type, speed] = GENERATE(table<BoundaryType, double>({{BoundaryType::outflow, 1},
                                                                   {BoundaryType::farfield, 1},
                                                                   {BoundaryType::farfield, -1},
                                                                   {BoundaryType::inflow, -1}}));
  const Primitive state{1.3, speed * slanted, 1};
  const Characteristics at{air(), state, slanted};
  CHECK(is_same(open_boundary_rate(at, type, target_at(state), sound(state, 1) + 3 * sound(state, -1)),
                sound(state, 1)));
}

TEST_CASE("an outflow's pressure relaxes at Rudy and Strikwerda's rate") {
  const Primitive state{1, slanted, 1};
  OpenSideTarget target = target_at(state);
  target.value.pressure += 0.2;
  const double rate = 0.5 * 2 * (1 - 0.25);
  CHECK(is_same(open_boundary_rate({air(), state, slanted}, BoundaryType::outflow, target, {}),
                0.5 * rate * 0.2 * sound(state, -1)));
}

TEST_CASE("a supersonic outflow feels only a pressure above that behind a normal shock") {
  const Primitive state{1, 4 * slanted, 1};  // at Mach 2 that is 4.5 times its own
  const auto is_felt = [&](double ratio) {
    OpenSideTarget target = target_at(state);
    target.value.pressure *= ratio;
    return !is_same(open_boundary_rate({air(), state, slanted}, BoundaryType::outflow, target, {}), {});
  };
  CHECK_FALSE(is_felt(4.4));
  CHECK(is_felt(4.6));
}

TEST_CASE("backflow is steady when its total pressure is the outflow's") {
  const Primitive state{1, -1.0 * slanted, 1};
  OpenSideTarget target = target_at(state);
  target.value.pressure *= std::pow(1.05, 3.5);
  CHECK(is_same(open_boundary_rate({air(), state, slanted}, BoundaryType::outflow, target, {}), {}));
}

TEST_CASE("a total inflow is steady at the isentropic state, and speeds up a slower gas") {
  const Vec3 direction{-1, 0, 0};
  OpenSideTarget target = target_at({});
  target.value = {direction, 1.05, air().gas_constant * std::pow(1.05, 3.5)};
  const auto rate_at = [&](double speed) {
    return open_boundary_rate({air(), {1, speed * direction, 1}, slanted}, BoundaryType::total_inflow, target,
                              {});
  };
  CHECK(is_same(rate_at(1), {}));
  CHECK(dot(rate_at(0.9).momentum, direction) > 0);
}

TEST_CASE("an inflow that varies follows its own acceleration, whatever sound arrives") {
  const Primitive state{1.3, -1.0 * slanted, 1};
  OpenSideTarget target = target_at(state);
  target.rate.velocity = -0.7 * slanted;
  const Conserved rate =
      open_boundary_rate({air(), state, slanted}, BoundaryType::inflow, target, sound(state, 1));
  CHECK(norm((1 / 1.3) * (rate.momentum - rate.mass * state.velocity) - target.rate.velocity) < 1e-8);
}

TEST_CASE("a slip wall and an adiabatic wall keep the mass and the energy") {
  const Primitive state{1.3, {1, 2, 3}, 0.9}, slipping = on_slip_wall(air(), state, slanted),
                                              stuck = on_no_slip_wall(air(), state, {{0, 0.5, 0}}, true);
  CHECK(norm(slipping.velocity - Vec3{-0.8, 2, 0.6}) == exactly(0));
  CHECK(stuck.velocity.y == 0.5);
  for (const Primitive& held : {slipping, stuck})
    CHECK(to_conserved(air(), held).energy == exactly(1.3 * (0.9 * 50 / 7 + 7)));
}

TEST_CASE("on an edge between slanted walls the gas moves along the edge alone") {
  CHECK(norm(velocity_on_edge({1, 2, 3}, {slanted, {1, 0, 0}}, {0, 0}) - Vec3{0, 2, 0}) == exactly(0));
  CHECK(norm(velocity_on_edge({1, 2, 3}, {slanted, {1, 0, 0}}, {1.4, 1}) - Vec3{1, 2, 1}) == exactly(0));
}

TEST_CASE("an adiabatic wall passes the work of its shear, and a slip wall nothing") {
  const Primitive state{1, {0, 2, 0}, 1};
  const Conserved flux{0, 5 * slanted + Vec3{0, -0.3, 0}, 9};
  CHECK(insulated_flux(air(), state, flux, slanted, Insulation::heat).energy == exactly(-0.6));
  CHECK(
      is_same(insulated_flux(air(), state, flux, slanted, Insulation::heat_and_shear), {0, 5 * slanted, 0}));
}

}  // namespace
}  // namespace khamsin
