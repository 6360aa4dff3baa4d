#include <numeric>

#include "kernels/schemes/closures.hpp"
#include "kernels/schemes/line_factors.hpp"
#include "solver/flow/equations/effective_spacings.hpp"
#include "solver/flow/smoothing/smoothing_rows.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

using Line = std::vector<double>;

Line applied(const std::vector<SchemeRow>& rows, const Line& values) {
  return apply_to_line(factorise_line(rows), 0, values);
}

std::vector<SchemeRow> derivative_rows(int points) {
  return CompactScheme::derivative(Closure::stable).rows(line_between_boundaries(points), false);
}

Line growing_heights(int points, double growth) {
  Line heights{0};
  for (int n = 1; n < points; ++n) heights.push_back(heights.back() + std::pow(growth, n - 1));
  return heights;
}

/// Of sound between two walls, by the power method.
double highest_frequency(const Line& spacings) {
  const int points = count_of(spacings);
  const LineFactors factors = factorise_line(derivative_rows(points));
  const auto slope = [&](const Line& values) {
    Line slopes = apply_to_line(factors, 0, values);
    for (int n = 0; n < points; ++n) slopes[n] /= spacings[n];
    return slopes;
  };
  Line wave(points);
  wave[3] = 1;
  double size = 0;
  for (int turn = 0; turn < 3000; ++turn) {
    Line velocity = slope(wave);
    velocity.front() = velocity.back() = 0;
    wave = slope(velocity);
    size = std::sqrt(std::inner_product(wave.begin(), wave.end(), wave.begin(), 0.0));
    for (double& value : wave) value /= size;
  }
  return std::sqrt(size);
}

double effective_spacing(const Line& spacings, bool is_periodic, std::array<bool, 2> is_wall) {
  std::vector<Fineness> line;
  for (const double spacing : spacings) line.push_back({1 / spacing});
  return 1 / effective_wavenumber(line, is_periodic, is_wall);
}

TEST_CASE("the effective spacing is that of the scheme's fastest wave, and never more") {
  const double growth = GENERATE(1.01, 1.03, 1.1, 1.2, 1.25);
  const Line spacings = applied(derivative_rows(40), growing_heights(40, growth));
  const double of_even_line = highest_frequency(Line(200, 1.0)),
               ratio = of_even_line / highest_frequency(spacings) /
                       effective_spacing(spacings, false, {true, true});
  CAPTURE(growth);
  CHECK(ratio > 1);
  CHECK(ratio < 1.2);
}

TEST_CASE("an even line keeps its spacing") {
  CHECK(effective_spacing(Line(12, 0.3), false, {true, true}) == exactly(0.3));
  CHECK(effective_spacing(Line(12, 0.3), true, {}) == exactly(0.3));
}

SmoothedLine line_at(const Line& heights, double length) {
  const int points = count_of(heights);
  const Line spacings = applied(derivative_rows(points), heights);
  Line distances(points);
  for (int n = 0; n + 1 < points; ++n) distances[n] = heights[n + 1] - heights[n];
  return {line_between_boundaries(points), false, spacings, spacings, distances, length};
}

TEST_CASE("smoothing keeps the sum that the derivative conserves, on both sides of a hole") {
  SmoothedLine line = line_at(growing_heights(40, 1.05), 9);
  line.pattern.replace(16, 3, 3, hole_point);
  line.ends[0] = {1.4, 0.3};
  Line rough(40);
  for (int n = 0; n < 40; ++n) rough[n] = std::sin(n * n);
  const Line smooth = applied(line.rows(), rough);
  for (const auto& [first, last] : {std::pair{0, 15}, std::pair{19, 39}}) {
    double change = 0;
    for (int n = first; n <= last; ++n) {
      const int depth = std::min(n - first, last - n);
      change += (n == 0 ? 1.4 : 1) * (depth < shortest_segment ? boundary_weight(depth) : 1) *
                line.volumes[n] * (smooth[n] - rough[n]);
    }
    CHECK(std::abs(change) < 1e-11);
  }
  CHECK(smooth[17] == exactly(rough[17]));
  CHECK(std::abs(smooth[4] - 2 * smooth[3] + smooth[2]) < 0.1 * std::abs(rough[4] - 2 * rough[3] + rough[2]));
}

TEST_CASE("smoothing leaves a straight line as it is, and changes a wave at fourth order") {
  const Line heights = growing_heights(300, 1.002);
  const std::vector<SchemeRow> rows = line_at(heights, 8).rows();
  CHECK(applied(rows, heights)[0] == Approx(0).margin(1e-10));
  const auto change_of_wave = [&](double wavelength) {
    Line wave = heights;
    for (double& value : wave) value = std::cos(2 * pi * (value - heights[150]) / wavelength);
    return 1 - applied(rows, wave)[150];
  };
  CHECK(std::log2(change_of_wave(100) / change_of_wave(200)) == Approx(4).margin(0.05));
}

}  // namespace
}  // namespace khamsin
