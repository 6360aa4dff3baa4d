// The spacings that count for the time step. The fastest wave on a stretched grid line needs several cells,
// so the thinnest cell does not set its frequency. Smoothing makes thin cells count as thicker still.
#pragma once

#include "solver/flow/equations/settings.hpp"
#include "solver/flow/equations/step_limit.hpp"

namespace khamsin {

/// The spacing of the even line whose fastest wave has the same frequency as this line's. An end on a wall
/// holds the wave in. The result is not below the least of the `spacings`, and errs on the small side.
double spacing_of_fastest_wave(std::vector<double> spacings, bool is_periodic, std::array<bool, 2> is_wall);

/// Of one block. A grid line is named by its axis, and by its index in the plane's other direction.
class EffectiveSpacings {
 public:
  EffectiveSpacings(const Domain& domain, int block, const FlowSettings& settings);

  /// One along the span, where all lines are alike, and none there in two dimensions.
  int lines(int axis) const { return count_of(lines_[axis]); }
  /// The true spacings along a line.
  std::vector<double> along(int axis, int across) const;
  /// The lengths by which a line is smoothed. The cells at an open side are not smoothed across it, and those
  /// at a slip wall for sound alone.
  SmoothingLengths lengths_on(int axis, int across, SmoothingLengths of_block) const;
  SpacingRatios ratios(Node node, int k, SmoothingLengths of_block) const;

 private:
  struct Line {
    double of_fastest_wave = 0;
    SmoothingLengths longest{HUGE_VAL, HUGE_VAL};
  };

  double spacing(int axis, Node node, int k) const;

  const Domain& domain_;
  int block_;
  std::array<std::vector<Line>, 3> lines_;
};

}  // namespace khamsin
