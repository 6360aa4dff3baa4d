#include <algorithm>
#include <complex>

#include "kernels/math/random.hpp"
#include "solver/flow/equations/runge_kutta_scheme.hpp"
#include "solver/step_plan.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

template <class Value, class Rate>
std::array<Value, stage_states> states_of_step(Value start, double step, const Rate& rate) {
  std::array<Value, stage_states> states{};
  for (int state = 0; state < stage_states; ++state) {
    states[state] = start;
    for (int stage = 0; stage < state; ++stage)
      states[state] += step * butcher_weight(state, stage) * rate(states[stage]);
  }
  return states;
}

/// The order at which the error of the value at 0.4 of a step falls with the step.
template <class Rate, class Exact>
double dense_output_order(const Rate& rate, const Exact& exact) {
  const auto error = [&](double step) {
    const auto states = states_of_step(exact(0.0), step, rate);
    const auto weights = substep_weights(0.2, 0.2, stages);
    auto value = -exact(0.4 * step);
    for (int n = 0; n < stage_states; ++n) value += weights[n] * states[n];
    return std::abs(value);
  };
  return std::log2(error(0.02) / error(0.01));
}

TEST_CASE("The dense output errs as the fourth power of the step, and the fifth if the equation is linear") {
  CHECK(dense_output_order([](double u) { return 1 + u * u; }, [](double t) { return std::tan(t + 0.5); }) >
        3.9);
  const std::complex<double> wave(0, 3);
  CHECK(dense_output_order([&](std::complex<double> u) { return wave * u; },
                           [&](double t) { return std::exp(wave * t); }) > 4.9);
}

TEST_CASE("The planned substeps are stable, nested, and no more work than any others") {
  Random random(3);
  Case setup;
  setup.time.max_substeps = 12;
  setup.blocks.resize(3);
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<double> rates;
    for (Block& block : setup.blocks) {
      block.shape.points[0] = block.shape.points[1] = 10 + static_cast<int>(90 * random.uniform());
      rates.push_back(std::exp(3 * random.uniform()));
    }
    const StepPlanner planner(setup);
    const auto is_nested = [](std::vector<int> counts) {
      std::ranges::sort(counts);
      return counts[0] == 1 && counts[2] % counts[1] == 0;
    };
    double least = HUGE_VAL;
    for (int n = 0; n < 12 * 12 * 12; ++n) {
      const std::vector<int> counts{1 + n % 12, 1 + n / 12 % 12, 1 + n / 144};
      const double step = setup.time.cfl / largest_cfl({1, counts}, rates);
      if (is_nested(counts) && step * std::ranges::min(rates) <= 1.0001 * setup.time.cfl)
        least = std::min(least, planner.point_stages(counts) / step);
    }
    const StepPlan plan = planner.plan(rates);
    REQUIRE(is_nested(plan.substeps));
    REQUIRE(largest_cfl(plan, rates) < 1.0001 * setup.time.cfl);
    REQUIRE(std::abs(planner.point_stages(plan.substeps) / plan.step / least - 1) < 1e-4);
  }
}

TEST_CASE("A block of slow gas is planned for the fast wave that may enter it") {
  CHECK(look_ahead({100, 10, 30, 0}, {20, 1, 12, 0}, true) == std::vector<double>{100, 150, 37.5, 0});
  CHECK(look_ahead({100, 10, 30, 0}, {20, 1, 12, 0}, false) == std::vector<double>{100, 100, 30, 0});
}

}  // namespace
}  // namespace khamsin
