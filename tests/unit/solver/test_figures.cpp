#include "kernels/math/random.hpp"
#include "solver/output/means/batch_means.hpp"
#include "solver/output/means/plane_figures.hpp"
#include "solver/output/recorder.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

/// Of streams of equal width.
std::pair<PlaneState, PlaneState> averaged_and_mixed(const GasProperties& gas,
                                                     const std::vector<Primitive>& streams) {
  const Span span;
  const std::vector<TraversePoint> points(streams.size(), {0, 1});
  std::vector<double> moments(streams.size() * PlaneMoment::per_point(span));
  for (Index n = 0; n < size_of(streams); ++n)
    add_plane_moments(gas, span, 0, streams[n], {1, 0, 0}, &moments[n * PlaneMoment::per_point(span)]);
  const PlaneMeans means{gas, span, points, moments.data()};
  return {means.mass_averaged(), means.mixed_out()};
}

TEST_CASE("a uniform stream mixes out to itself, below and above the speed of sound") {
  const double mach = GENERATE(0.3, 2.0);
  const PlaneState mixed = averaged_and_mixed(GasProperties::from(1, mach), {{1, {0.8, 0.6, 0}, 1}}).second;
  CHECK(mixed.mach == Approx(mach).epsilon(1e-10));
  CHECK(mixed.angle == Approx(36.869898).epsilon(1e-7));
}

TEST_CASE("a jet beside still gas mixes out with Borda and Carnot's loss") {
  const GasProperties gas = GasProperties::from(1, 0.005);
  const auto [averaged, mixed] = averaged_and_mixed(gas, {{1, {1, 0, 0}, 1}, {1, {}, 1}});
  CHECK(mixed.pressure - gas.gas_constant == Approx(0.25).epsilon(1e-3));
  CHECK(averaged.total_pressure - mixed.total_pressure == Approx(0.125).epsilon(1e-3));
}

TEST_CASE("mass averages weigh each stream by its flow") {
  const PlaneState averaged =
      averaged_and_mixed(GasProperties::from(1, 0.1), {{1, {3, 0, 0}, 1}, {1, {1, 1, 0}, 1}}).first;
  CHECK(averaged.mass_flow == exactly(4));
  CHECK(averaged.angle == exactly(45.0 / 4));
}

TEST_CASE("at a low Mach number the energy loss is the pressure loss") {
  const Figures figures = losses(GasProperties::from(1, 0.1), {1, 1e5 - 40, 1e5, 1, 0, 170},
                                 {1, 1e5 - 100, 1e5 - 5, 1, 0, -140}, "");
  const std::map<std::string, double> named(figures.begin(), figures.end());
  CHECK(named.at("pressure_loss") == exactly(0.05));
  CHECK(named.at("energy_loss") == Approx(0.05).epsilon(1e-3));
  CHECK(named.at("compressor_loss") == exactly(0.125));
  CHECK(named.at("turning") == exactly(50));
}

Estimates mean_of(const std::vector<double>& samples) {
  BatchMeans means(1);
  for (const double sample : samples) means.add({sample}, 1);
  return means.estimate([](const std::vector<double>& values) { return values; });
}

TEST_CASE("a few samples have the textbook's standard error") {
  const Estimates estimates = mean_of({2, 4, 4, 4, 5, 5, 7, 9});
  CHECK(estimates.values[0] == exactly(5));
  CHECK(estimates.errors[0] == exactly(std::sqrt(32.0 / 7 / 8)));
}

TEST_CASE("the error of a correlated series is that of its independent samples") {
  constexpr int independent = 64, repeats = 32, series = 200;
  Random random(9);
  double variance = 0;
  for (int n = 0; n < series; ++n) {
    std::vector<double> samples;
    for (int m = 0; m < independent; ++m) samples.insert(samples.end(), repeats, random.normal());
    variance += square(mean_of(samples).errors[0]) / series;
  }
  CHECK(variance == Approx(1.0 / independent).epsilon(0.15));  // four standard errors with 8 batches
}

TEST_CASE("a schedule takes each multiple once, in spite of round-off") {
  Schedule schedule(0.1);
  int taken = 0;
  double time = 0;
  for (int step = 0; step <= 100; ++step, time += 0.01)
    taken += (schedule.take(time) ? 1 : 0) + (schedule.take(time) ? 1 : 0);
  CHECK(taken == 11);
  CHECK(schedule.after(0.3) == exactly(0.4));
}

}  // namespace
}  // namespace khamsin
