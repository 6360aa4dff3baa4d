// The spacings that count for the time step. The fastest wave on a stretched grid line needs several cells,
// so the thinnest cell does not set its frequency. Smoothing makes thin cells count as thicker still.
#pragma once

#include "solver/flow/equations/settings.hpp"
#include "solver/flow/equations/step_limit.hpp"

namespace khamsin {

/// How fine the grid is at a point of a line.
struct Fineness {
  double along;       ///< one over the spacing
  double others = 0;  ///< what the other directions add to the square of that

  double wavenumber() const { return std::sqrt(square(along) + others); }
};

/// The wavenumber of the even grid whose fastest wave has the same frequency as this line's. An end on a
/// no-slip wall holds the wave in.
double effective_wavenumber(std::vector<Fineness> line, bool is_periodic, std::array<bool, 2> is_wall);

/// Of one block. A grid line is named by its axis, and by its index in the plane's other direction.
class EffectiveSpacings {
 public:
  EffectiveSpacings(const Domain& domain, int block, const FlowSettings& settings);

  /// One along the span, where all lines are alike, and none there in two dimensions.
  int lines(int axis) const { return count_of(lines_[axis]); }
  /// Kim's closure repeats the earlier releases, and so their cautious steps too.
  bool is_sharp() const { return domain_.blocks[block_].closure == Closure::stable; }
  /// The true spacings along a line.
  std::vector<double> along(int axis, int across) const;
  /// The lengths by which a line is smoothed. The cells at an open side are not smoothed across it, and those
  /// at a slip wall for sound alone.
  SmoothingLengths lengths_on(int axis, int across, SmoothingLengths of_block) const;
  SpacingRatios ratios(Node node, int k, SmoothingLengths of_block) const;

 private:
  struct Line {
    double of_fastest_wave = 0;  ///< the least spacing that counts along it
    double most_in_plane =
        HUGE_VAL;  ///< the largest wavenumber that counts in the plane, if it ends on a wall
    SmoothingLengths longest{HUGE_VAL, HUGE_VAL};
  };

  void limit_in_plane(int axis, int across);
  double wavenumber_in_plane(Node node, Vec3 ratios) const;
  double spacing(int axis, Node node, int k) const;

  const Domain& domain_;
  int block_;
  std::array<std::vector<Line>, 3> lines_;
  std::array<std::array<bool, 2>, 3> no_slip_ends_{};
};

}  // namespace khamsin
