#include "grids/generate/wall_growth.hpp"

#include <numeric>

namespace khamsin {
namespace {

constexpr int least_passes = 2;

/// Morozov's principle: until as much has been taken out as the noise is expected to be.
int passes_for_noise(const std::vector<double>& lengths, const WallGrowth& growth) {
  const double noise = std::inner_product(lengths.begin(), lengths.end(), growth.variances.begin(), 0.0);
  std::vector<double> depths = diffused(lengths, growth.depths, least_passes);
  for (int passes = least_passes;; ++passes) {
    double removed = 0;
    for (int n = 0; n < count_of(depths); ++n) removed += lengths[n] * square(depths[n] - growth.depths[n]);
    if (removed >= noise || passes >= 2 * square(count_of(depths) / 32.0)) return passes;
    depths = diffused(lengths, depths, 1);
  }
}

/// What smoothing from `passes` to `more` takes out, wherever that stands well clear of the noise.
std::vector<double> significant_detail(const std::vector<double>& lengths, const WallGrowth& growth,
                                       int passes, int more) {
  constexpr double least_errors = 4;
  std::vector<double> detail = diffused(lengths, growth.depths, passes), kept(detail.size());
  const std::vector<double> coarse = diffused(lengths, growth.depths, more),
                            variances = diffused(lengths, growth.variances, passes);
  // The variance of the difference of two Gaussian averages, over that of one segment.
  const double part = (1 / std::sqrt(passes) + 1 / std::sqrt(more) - 2 / std::sqrt(0.5 * (passes + more))) /
                      std::sqrt(2 * pi);
  for (int n = 0; n < count_of(detail); ++n) {
    detail[n] -= coarse[n];
    kept[n] = square(detail[n]) > square(least_errors) * part * variances[n] ? 1 : 0;
  }
  kept = diffused(lengths, kept, more);
  for (int n = 0; n < count_of(detail); ++n) detail[n] *= std::tanh(4 * kept[n]);
  return detail;
}

}  // namespace

std::vector<double> diffused(const std::vector<double>& lengths, std::vector<double> values, int passes,
                             double widest) {
  for (int pass = 1; pass <= passes; ++pass) {
    const std::vector<double> before = values;
    for (int n = 0; n < count_of(values); ++n) {
      const int behind = wrapped(n - 1, count_of(values));
      const double length = std::min(lengths[behind], lengths[n]),
                   flux = 0.25 * length * (before[behind] - before[n]);
      if (0.5 * pass * square(length) > square(widest)) continue;
      values[behind] -= flux / lengths[behind];
      values[n] += flux / lengths[n];
    }
  }
  return values;
}

std::vector<double> smoothed_depths(const ClosedPolygon& wall, const WallGrowth& growth) {
  std::vector<double> lengths(wall.size());
  for (int n = 0; n < wall.size(); ++n) lengths[n] = wall.arc_length(n);
  const int most = passes_for_noise(lengths, growth);
  std::vector<double> depths = diffused(lengths, growth.depths, most);
  for (int passes = least_passes; passes < most; passes *= 4) {
    const std::vector<double> detail =
        significant_detail(lengths, growth, passes, std::min(4 * passes, most));
    for (int n = 0; n < wall.size(); ++n) depths[n] += detail[n];
  }
  double missing = 0, all = 0, deepest = 0;
  for (int n = 0; n < wall.size(); ++n) {
    missing += lengths[n] * (growth.depths[n] - depths[n]);
    all += lengths[n] * std::abs(depths[n]);
    deepest = std::max(deepest, std::abs(depths[n]));
  }
  for (double& depth : depths) depth += all > 0 ? missing / all * std::abs(depth) : 0;
  // A wiggle that is shorter than the wall's advance would grow from each update to the next.
  const double widest = 0.7 * deepest, passes = 2 * square(widest / std::ranges::min(lengths));
  return diffused(lengths, depths, static_cast<int>(std::min(passes, 2e4)), widest);
}

}  // namespace khamsin
