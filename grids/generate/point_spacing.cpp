#include "grids/generate/point_spacing.hpp"

#include <algorithm>

#include "kernels/math/vector.hpp"

namespace khamsin {
namespace {

/// The wanted spacing at each sample, in proportion.
std::vector<double> spacings_along(const std::vector<double>& lengths, const std::vector<double>& curvatures,
                                   double perimeter) {
  constexpr double widest = 1.0 / 170, turn_per_cell = 0.2, growth = 0.1;  // for about 256 points
  const int size = count_of(lengths);
  std::vector<double> spacings(size);
  for (int n = 0; n < size; ++n)
    spacings[n] = 1 / std::hypot(1 / (widest * perimeter), curvatures[n] / turn_per_cell);
  for (const int step : {1, -1}) {
    for (int count = 0, n = 0; count < 2 * size; ++count, n = wrapped(n + step, size)) {
      const int next = wrapped(n + step, size);
      spacings[next] = std::min(spacings[next], spacings[n] + growth * lengths[step > 0 ? n : next]);
    }
  }
  return spacings;
}

}  // namespace

std::vector<double> space_round_loop(const std::vector<double>& lengths,
                                     const std::vector<double>& curvatures, int count) {
  std::vector<double> distances{0}, cells{0};
  for (const double length : lengths) distances.push_back(distances.back() + length);
  const std::vector<double> spacings = spacings_along(lengths, curvatures, distances.back());
  for (std::size_t n = 0; n < lengths.size(); ++n) cells.push_back(cells.back() + lengths[n] / spacings[n]);

  // A Gaussian average over a few cells takes the kinks out of the distance as a function of the index.
  const double perimeter = distances.back(), total = cells.back();
  const auto distance_at = [&](double cell) {
    const double within = wrapped(cell, total);
    const auto n = std::upper_bound(cells.begin(), cells.end(), within) - cells.begin() - 1;
    return std::round((cell - within) / total) * perimeter +
           std::lerp(distances[n], distances[n + 1], (within - cells[n]) / (cells[n + 1] - cells[n]));
  };
  std::vector<double> spaced(count);
  for (int n = 0; n < count; ++n) {
    double sum = 0, weights = 0;
    for (int tap = -64; tap <= 64; ++tap) {
      const double weight = std::exp(-square(tap / 20.0));
      sum += weight * distance_at(total * n / count + tap / 6.0);
      weights += weight;
    }
    spaced[n] = sum / weights;
  }
  return spaced;
}

// There and back again is a loop.
std::vector<double> space_between_ends(std::vector<double> lengths, std::vector<double> curvatures,
                                       int count) {
  const int edges = count_of(lengths);
  for (int n = edges - 1; n >= 0; --n) lengths.push_back(double{lengths[n]});
  for (int n = edges - 1; n > 0; --n) curvatures.push_back(double{curvatures[n]});
  std::vector<double> spaced = space_round_loop(lengths, curvatures, 2 * (count - 1));
  spaced.resize(count);
  // An edge has the spacing of the sample that it leaves, so the way back is not quite the same.
  double length = 0;
  for (int n = 0; n < edges; ++n) length += lengths[n];
  const double first = spaced.front(), last = spaced.back();
  for (double& distance : spaced) distance = length * ((distance - first) / (last - first));
  return spaced;
}

}  // namespace khamsin
