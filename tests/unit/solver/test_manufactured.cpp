// A steady 3-D flow with variable viscosity on a skewed periodic block. The sources that hold it come from
// the equations written out afresh here and differentiated numerically.
#include "grids/generate/generators.hpp"
#include "solver/simulation.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

constexpr double reynolds = 20, mach = 0.6, prandtl = 0.72, gamma = 1.4, sutherland = 0.4;

Primitive exact(Vec3 at) {
  const double density = 1 + 0.2 * std::sin(at.x + at.y) * std::cos(at.z);
  // No component depends on its own coordinate, so the momentum has no divergence and mass needs no source.
  const Vec3 momentum{0.5 + 0.3 * std::sin(at.y) * std::cos(at.z), 0.3 * std::cos(at.x + at.z),
                      0.2 * std::sin(at.x - at.y)};
  return {density, (1 / density) * momentum, 1 + 0.25 * std::cos(at.x) * std::sin(at.y + at.z)};
}

template <class Function>
double slope(const Function& function, Vec3 at, int axis) {
  constexpr double h = 0.004;
  const auto across = [&](double distance) {
    Vec3 step;
    step[axis] = distance;
    return function(at + step) - function(at - step);
  };
  return (8 * across(h) - across(2 * h)) / (12 * h);
}

/// Of momentum (0 to 2) or energy (3), along an axis.
double flux(Vec3 at, int equation, int axis) {
  const Primitive state = exact(at);
  const double temperature = state.temperature,
               pressure = state.density * temperature / (gamma * mach * mach);
  const double viscosity =
      std::pow(temperature, 1.5) * (1 + sutherland) / (temperature + sutherland) / reynolds;
  const auto strain = [&](int of, int along) {
    return slope([=](Vec3 p) { return exact(p).velocity[of]; }, at, along);
  };
  const auto stress = [&](int a) {
    return viscosity * (strain(a, axis) + strain(axis, a) -
                        (a == axis ? 2 * (strain(0, 0) + strain(1, 1) + strain(2, 2)) / 3 : 0));
  };
  const Vec3 u = state.velocity;
  if (equation < 3)
    return state.density * u[equation] * u[axis] + (equation == axis ? pressure : 0) - stress(equation);
  const double conduction = viscosity * slope([](Vec3 p) { return exact(p).temperature; }, at, axis) /
                            ((gamma - 1) * prandtl * mach * mach);
  return (pressure * gamma / (gamma - 1) + state.density * dot(u, u) / 2) * u[axis] -
         dot(u, {stress(0), stress(1), stress(2)}) - conduction;
}

Forcing sources(Vec3 at) {
  double divergence[4] = {};
  for (int n = 0; n < 12; ++n)
    divergence[n / 3] += slope([=](Vec3 p) { return flux(p, n / 3, n % 3); }, at, n % 3);
  const Vec3 force{divergence[0], divergence[1], divergence[2]};
  return {force, divergence[3] - dot(force, exact(at).velocity)};
}

double error_at(int points) {
  Block block = make_box({0, 2 * pi, points, true}, {0, 2 * pi, points, true});
  block.rectangular = block.uniform = false;
  for (Vec2& node : block.nodes)
    node += Vec2{0.4 * std::sin(node.y) + 0.1 * std::sin(node.x), 0.3 * std::sin(node.x + node.y)};
  Case setup{.blocks = {block}, .span = {2 * pi, points - 1}, .time = {.end = 0.3}};
  setup.flow = {
      .gas = GasProperties::from(reynolds, mach, prandtl, gamma, ViscosityLaw::sutherland, sutherland),
      .initial = initial_state_from(exact),
      .forcing = [](Vec3 at, double /*time*/) { return sources(at); },
      .boundaries = {{}}};
  Domain domain(setup.blocks, setup.span, 1);
  Simulation simulation(setup, domain, Communicator(MPI_COMM_SELF));
  simulation.start();
  while (simulation.time() < setup.time.end) simulation.advance_towards(setup.time.end);

  const RegionState expected =
      evaluate_state(setup.flow.initial, domain, {0, {}, points, points, points - 1});
  const GasFields& fields = simulation.gas().patch(0)->fields();
  double squares = 0;
  for (int variable = 0; variable < gas_variables; ++variable) {
    const std::vector<double> actual = download_field(fields.layout, fields.primitives, variable);
    for (std::size_t n = 0; n < actual.size(); ++n) squares += square(actual[n] - expected[variable][n]);
  }
  return std::sqrt(squares / static_cast<double>(domain.points()));
}

TEST_CASE("a manufactured viscous solution converges at fourth order", "[device]") {
  const double coarse = error_at(16), middle = error_at(24), fine = error_at(36);
  const double orders[] = {std::log(coarse / middle) / std::log(1.5),
                           std::log(middle / fine) / std::log(1.5)};
  std::printf("manufactured solution: errors %.3g, %.3g, %.3g; orders %.2f, %.2f\n", coarse, middle, fine,
              orders[0], orders[1]);
  CHECK(orders[0] >= 3.5);
  CHECK(orders[1] >= 3.5);
}

}  // namespace
}  // namespace khamsin
