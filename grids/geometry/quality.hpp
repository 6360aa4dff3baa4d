// How regular a grid is, and whether the scheme's stability has been tested on grids like it.
#pragma once

#include "grids/geometry/metrics.hpp"
#include "grids/geometry/span.hpp"

namespace khamsin {

/// The limits of the drawn grids in tests/program/solver/test_stability.py.
inline constexpr double tested_growth = 1.25, tested_wall_radius = 5, tested_skew = 45;

struct GridQuality {
  /// A figure, and the point that has it.
  struct Worst {
    double value;
    Node node = {};
  };

  double smallest_spacing = HUGE_VAL;
  Worst growth{1};              ///< the ratio of neighbouring spacings
  Worst skew{0};                ///< in degrees away from a right angle
  Worst wall_radius{HUGE_VAL};  ///< of curvature, in heights of the wall's cell
};

GridQuality measure_quality(const Block& block, const std::vector<Metric>& metrics);
/// The largest ratio of neighbouring spacings.
double largest_growth(const Span& span);

/// A sentence for each way in which the grid is beyond those that were tested, with its location and remedy.
std::vector<std::string> describe_untested(const Block& block, const std::vector<Metric>& metrics);
std::vector<std::string> describe_untested(const Span& span);

}  // namespace khamsin
