// Implicit residual smoothing of fourth order along one grid line: (W + C' S C) x = W q. W has the weights
// with which the derivative conserves, C is the second difference, and S the stiffness, which is 0 in cells
// that are at least as thick as the smoothing's length. The sum of W x is that of W q.
#pragma once

#include "kernels/schemes/compact_scheme.hpp"

namespace khamsin {

/// A cell is smoothed by at most this many times its thickness, which bounds the reach of the solve.
inline constexpr double most_smoothed_cells = 24;

struct SmoothedLine {
  struct End {
    double compliance = 1;  ///< the factor on the end's weight
    double mirroring = 0;   ///< how far the line is taken to continue as its mirror image, from 0 to 1
    bool is_fixed = false;  ///< whether its value stays
  };

  LinePattern pattern;
  bool is_periodic = false;
  std::vector<double> spacings, volumes;
  std::vector<double> distances;  ///< from each point to the next
  double length = 0;
  std::array<End, 2> ends{};

  /// Whether any cell is thin enough to be smoothed.
  bool is_smoothed() const;
  std::vector<SchemeRow> rows() const;
};

/// The row of an even line that is smoothed by this many cells.
SchemeRow even_smoothing_row(double cells);

}  // namespace khamsin
