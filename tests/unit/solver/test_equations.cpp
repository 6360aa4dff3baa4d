#include <numeric>

#include "solver/flow/equations/stage_fields.hpp"
#include "solver/flow/equations/step_limit.hpp"
#include "solver/flow/equations/substep.hpp"
#include "solver/flow/shocks/sensors.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

double largest_of(const Conserved& value) {
  return worse(worse(norm(value.momentum), value.mass), value.energy);
}

TEST_CASE("conserved variables are those of the textbook, and lead back to the state") {
  const GasProperties gas = GasProperties::from(1, 0.5);  // c_v = 50/7
  const Conserved held = to_conserved(gas, {2, {1, 2, -2}, 1.4});
  CHECK(largest_of(held - Conserved{2, {2, 4, -4}, 29}) == exactly(0));
  CHECK(to_primitive(gas, held).temperature == exactly(1.4));
}

TEST_CASE("the flux is the same on both sides of a normal shock at Mach 2") {
  const GasProperties gas = GasProperties::from(1, 2);
  const Vec3 normal{0.6, 0, 0.8}, along{0, 0.7, 0};
  const Primitive ahead{1, normal + along, 1}, behind{8.0 / 3, 3.0 / 8 * normal + along, 4.5 * 3 / 8};
  CHECK(largest_of(inviscid_flux(gas, ahead, normal) - inviscid_flux(gas, behind, normal)) == exactly(0));
}

TEST_CASE("a moving face carries what it sweeps, whichever way it faces") {
  const GasProperties gas = GasProperties::from(1, 0.3);
  const Primitive state{1.2, {0.3, -0.8, 0.5}, 0.9};
  const Convected<double> convected = Convected<double>::of(gas, state);
  const Conserved expected = inviscid_flux(gas, state, {2, 3, 0}) - 0.7 * to_conserved(gas, state);
  CHECK(largest_of(convected.flux<Facing::in_plane>({{2, 3, 0}, 0.7}) - expected) == exactly(0));
  CHECK(largest_of(convected.flux<Facing::along_span>({{0, 0, 2}}) - inviscid_flux(gas, state, {0, 0, 2})) ==
        exactly(0));
}

TEST_CASE("a flux in single precision keeps its digits at a low Mach number") {
  const GasProperties gas = GasProperties::from(1, 0.001);
  const Primitive state{1 + 3e-7, {0.3, -0.8, 0.5}, 1 + 1e-7};
  const FaceOf<double> face{{2, 3, 0}, 0.7};
  const Conserved exact = Gauge{gas, true}.stored(Convected<double>::of(gas, state).flux(face), face.normal,
                                                  face.swept),
                  single =
                      Convected<float>::of(gas, state, 1).flux({face.normal.as<float>(), 0.7F}).as<double>();
  CHECK(largest_of(single - exact) < 1e-6);
}

TEST_CASE("a rigid rotation and a uniform expansion have no stress") {
  const Diffusion diffusion(GasProperties::from(1, 0.3), 5, {{2, -3, 1}, {3, 2, -4}, {-1, 4, 2}});
  CHECK(norm(diffusion.traction({0.3, -0.5, 0.7})) == exactly(0));
}

TEST_CASE("Couette flow carries momentum and work against its gradient") {
  const GasProperties gas = GasProperties::from(1, 0.5, 0.8);  // c_p = 10
  const Primitive state{1, {3, 0, 0}, 1};
  const Conserved flux = Diffusion(gas, 0.1, {{0, 2, 0}, {}, {}, {0, 4, 0}})
                             .added_to(inviscid_flux(gas, state, {0, 1, 0}), state.velocity, {0, 1, 0});
  CHECK(flux.momentum.x == exactly(-0.2));
  CHECK(flux.energy == exactly(-0.2 * 3 - 0.1 * 10 / 0.8 * 4));
}

TEST_CASE("the Q-criterion is positive in a vortex, zero in shear and negative in strain") {
  CHECK(Gradients{{0, -2, 0}, {2, 0, 0}}.q_criterion() == exactly(4));
  CHECK(Gradients{{0, -2, 0}, {2, 0, 0}}.vorticity().z == exactly(4));
  CHECK(Gradients{{0, 0, 5}}.q_criterion() == exactly(0));
  CHECK(Gradients{{3, 0, 0}, {0, -3, 0}}.q_criterion() == exactly(-9));
}

TEST_CASE("the step's rate is that of the fastest wave, in any orientation of the grid") {
  const GasProperties gas = GasProperties::from(HUGE_VAL, 0.25);
  const Vec2 i = GENERATE(Vec2{1, 0}, Vec2{0.6, 0.8});
  const Primitive state{1, in_space(2 * i - left_of(i)), 1};
  CHECK(step_rate(gas, state, 0, IndexGradients{3 * i, 4 * left_of(i)}) == exactly(2 * 3 + 1 * 4 + 4 * 5));
}

TEST_CASE("an unphysical state has an infinite rate") {
  for (const Primitive state : {Primitive{-1, {}, 1}, Primitive{1, {}, 0}, Primitive{1, {NAN, 0, 0}, 1}})
    CHECK(std::isinf(step_rate(GasProperties::from(10, 0.3), state, 0.1, IndexGradients{{1, 0}, {0, 1}})));
}

TEST_CASE("the Runge-Kutta scheme meets the eight conditions of fourth order") {
  using Row = std::array<double, stages>;
  const auto times_a = [](const Row& row) {
    Row result{};
    for (int n = 0; n < stages * stages; ++n)
      result[n / stages] += butcher_weight(n / stages, n % stages) * row[n % stages];
    return result;
  };
  const auto product = [](Row a, const Row& b) {
    for (int n = 0; n < stages; ++n) a[n] *= b[n];
    return a;
  };
  const Row one{1, 1, 1, 1, 1}, c = times_a(one), cc = product(c, c), ac = times_a(c);
  const std::pair<Row, double> conditions[] = {
      {one, 1},          {c, 2},           {cc, 3}, {ac, 6}, {product(c, cc), 4}, {product(c, ac), 8},
      {times_a(cc), 12}, {times_a(ac), 24}};
  for (const auto& [row, density] : conditions)
    CHECK(std::inner_product(row.begin(), row.end(), to_sum, 0.0) == exactly(1 / density));
}

TEST_CASE("a substep is divided among the next faster blocks") {
  const std::vector<int> counts{1, 6, 2};
  const std::vector<Substep> halves = Substep{counts, 10, 1.2}.parts(), sixths = halves.at(1).parts();
  REQUIRE(sixths.size() == 3);
  CHECK(sixths[2].time == exactly(11));
  CHECK(sixths[2].index == 5);
  CHECK(sixths[2].is_taken_by(1));
  CHECK(sixths[2].parts().empty());
}

TEST_CASE("the shock switch is on in compression alone") {
  CHECK(shock_switch(-5, {}, 0) == exactly(1));
  CHECK(shock_switch(-3, {0, 4, 0}, 0) == exactly(9.0 / 25));
  CHECK(shock_switch(5, {}, 0) == 0);
  CHECK(shock_switch(-1e-4, {}, 1e-2) < 1e-4);
}

TEST_CASE("a jump is a kink, and a ramp or a resolved wave is not") {
  CHECK(kink(1, 1, 3) == exactly(1.0 / 3 - 0.03));
  CHECK(kink(1, 2, 3) == 0);
  const auto wave = [](int n) { return 1 + 0.1 * std::cos(2 * pi * n / 8); };
  for (int n = 0; n < 8; ++n) CHECK(kink(wave(n - 1), wave(n), wave(n + 1)) == 0);
}

}  // namespace
}  // namespace khamsin
