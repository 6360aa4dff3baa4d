// The grid lines through a point, for short explicit stencils that stop at holes and sides.
#pragma once

#include "grids/patches/patch.hpp"

namespace khamsin {

/// Between a point and the next one on a line. A face that is not there has a volume ratio of 0.
struct CellFace {
  double volume_ratio = 0;  ///< the smaller of the two cells, over the point's own
  double over_spacing = 0;
};

/// What is stored for each column along i and j, and for each k.
struct LineNeighbours {
  static constexpr int most = 4;
  int before = 0, after = 0;
  CellFace faces[2];
  double nearness_of_fringe = 0;  ///< 1 close to a fringe point on the line, and 0 far from any
};

struct GridLine {
  const LineNeighbours& neighbours;
  Index index, stride;
  int k = 0, period = 0;  ///< along a periodic span

  /// The offset of the nearest point that has this many others on each side.
  KH_INLINE int centre_of(int reach) const {
    return greater(reach - neighbours.before, 0) - greater(reach - neighbours.after, 0);
  }
  /// It stays at the last point where the line ends.
  KH_INLINE Index at(int offset) const {
    return period > 0 ? index + wrapped(k + offset, period) - k
                      : index + clamped(offset, -neighbours.before, neighbours.after) * stride;
  }
};

struct GridLinesView {
  Layout layout;
  DeviceView<const LineNeighbours> in_plane, along_span;
  int span_period;

  KH_INLINE GridLine through(Point at, int axis) const {
    if (axis < 2) return {in_plane[2 * at.column + axis], at.index, layout.stride(axis)};
    return {along_span[at.k], at.index, 1, static_cast<int>(at.k), span_period};
  }
};

class GridLines {
 public:
  GridLines(const Domain& domain, const Patch& grid);

  const GridLinesView& view() const { return view_; }

 private:
  DeviceBuffer<LineNeighbours> in_plane_, along_span_;
  GridLinesView view_;
};

}  // namespace khamsin
