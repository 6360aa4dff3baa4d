// What the set-up has to know of a warp: whether it folds, and how it stretches the cells.
#pragma once

#include "grids/geometry/frames.hpp"
#include "grids/geometry/metrics.hpp"
#include "grids/geometry/span.hpp"
#include "grids/warp/warp.hpp"

namespace khamsin {

/// Real sizes over those in the grids. Line factors are stored for a column or a plane, so the least of each
/// counts.
struct BlockStretch {
  std::vector<Vec2> of_columns;   ///< the spacings along i and j
  std::vector<double> of_planes;  ///< the spacing along k
  std::vector<double> volumes;    ///< the mean of each column
};

/// How a small sphere lies in the grids.
struct WarpBounds {
  double in_plane = 1, along_span = 1;  ///< its reach there, over its radius, at most
  double tightest_bend =
      HUGE_VAL;  ///< the least real distance over which the warp's slopes change by their own size
};

struct WarpSurvey {
  std::vector<BlockStretch> of_blocks;  ///< empty without a warp
  WarpBounds bounds;
  double largest_skew = 0;  ///< in degrees, between the real normals of any two faces of a cell
};

/// At time 0, outside the permanent holes. Throws if the warp folds there, or does not repeat as the grids
/// do.
WarpSurvey survey_warp(const Warp& warp, const std::vector<Block>& blocks, const Span& span,
                       const std::vector<std::vector<Metric>>& metrics, const Frames& frames,
                       const std::vector<std::vector<Role>>& roles);

/// Of a point with these metrics in the plane, and this spacing along the span.
KH_INLINE SkewGradients warped_gradients(const WarpedPoint& at, const IndexGradients& plane) {
  const double over_volume = 1.0 / at.slopes.determinant();
  return {over_volume * at.face(in_space(plane.i)), over_volume * at.face(in_space(plane.j)),
          over_volume * at.face({0, 0, plane.k})};
}

}  // namespace khamsin
