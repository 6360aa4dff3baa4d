// Kim's compact derivative (2007) and filter (2010): five unknowns on the left of each row, seven values on
// the right. The derivative has closures of its own, in `closures.hpp`.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace khamsin {

/// A run of points between holes or ends must be at least this long to hold the closures.
inline constexpr int shortest_segment = 7;

/// The derivative's rows at the ends of a line. Kim's are unstable, and serve to repeat earlier results.
enum class Closure { stable, kim };

/// A character for each point of a line. A boundary point lies on a wall or an open side.
using LinePattern = std::string;
inline constexpr char active_point = '1', boundary_point = 'b', hole_point = '0';

inline LinePattern line_between_boundaries(int points) {
  return boundary_point + LinePattern(points - 2, active_point) + boundary_point;
}

/// Row i reads: sum of left[m] x[i - 2 + m] = sum of right[m] f[i + first + m].
struct SchemeRow {
  std::array<double, 5> left{0, 0, 1, 0, 0};
  std::array<double, 7> right{};
  int first = 0;
};

/// The first three rows of a segment.
using ClosureRows = std::array<SchemeRow, 3>;

struct CompactScheme {
  SchemeRow interior;
  ClosureRows at_boundary, at_fringe;
  double mirror_sign = 1;  ///< of the right side, for the last three rows

  /// The first derivative for a spacing of 1.
  static CompactScheme derivative(Closure closure);
  /// Kim (2010). Its result is the change to the field; `cutoff` is in units of pi.
  static CompactScheme filter(double cutoff);

  /// The rows of a whole line. Holes end segments and give zero.
  std::vector<SchemeRow> rows(const LinePattern& active, bool periodic) const;
};

}  // namespace khamsin
