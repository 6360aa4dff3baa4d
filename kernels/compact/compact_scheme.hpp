// Kim's compact derivative (2007) and filter (2010): five unknowns on the left of each row, seven values on
// the right.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace khamsin {

/// A run of points between holes or ends must be at least this long to hold the closures.
inline constexpr int shortest_segment = 7;

/// The derivative conserves a sum with these weights for the end of a line and the point next to it.
inline constexpr double end_point_weight = 0.3715, next_point_weight = 1.2113;

/// A character for each point of a line.
using LinePattern = std::string;
inline constexpr char active_point = '1', hole_point = '0';

/// Row i reads: sum of left[m] x[i - 2 + m] = sum of right[m] f[i + first + m].
struct SchemeRow {
  std::array<double, 5> left{0, 0, 1, 0, 0};
  std::array<double, 7> right{};
  int first = 0;
};

struct CompactScheme {
  SchemeRow interior;
  std::array<SchemeRow, 3> closure;  ///< the first three rows of a segment
  double mirror_sign = 1;            ///< of the right side, for the last three

  /// Kim (2007), for unit spacing.
  static CompactScheme derivative();
  /// Kim (2010). Its result is the change to the field; `cutoff` is in units of pi.
  static CompactScheme filter(double cutoff);

  /// The rows of a whole line. Holes end segments and give zero.
  std::vector<SchemeRow> rows(const LinePattern& active, bool periodic) const;
};

}  // namespace khamsin
