// A block's metrics, from the same compact derivative as the flow's.
#pragma once

#include "grids/geometry/block.hpp"
#include "grids/geometry/role.hpp"

namespace khamsin {

/// The gradients of the three indices at a point.
struct IndexGradients {
  Vec2 i, j;
  double k = 0;  ///< along z; 0 in two dimensions

  KH_INLINE IndexGradients scaled(Vec3 factors) const {
    return {factors.x * i, factors.y * j, factors.z * k};
  }
  /// The sum of the cells that a velocity crosses in a unit of time.
  KH_INLINE double crossing_rate(Vec3 velocity) const {
    return std::abs(dot(in_plane(velocity), i)) + std::abs(dot(in_plane(velocity), j)) +
           std::abs(velocity.z) * k;
  }
  /// The largest |k|^2 of a wave whose phase changes by one radian from point to point.
  KH_INLINE double squared_wavenumber() const {
    return dot(i, i) + dot(j, j) + 2.0 * std::abs(dot(i, j)) + k * k;
  }
};

/// The same in a warp, where none need lie in the plane or along z.
struct SkewGradients {
  Vec3 i, j, k;

  KH_INLINE SkewGradients scaled(Vec3 factors) const { return {factors.x * i, factors.y * j, factors.z * k}; }
  KH_INLINE double crossing_rate(Vec3 velocity) const {
    return std::abs(dot(velocity, i)) + std::abs(dot(velocity, j)) + std::abs(dot(velocity, k));
  }
  KH_INLINE double squared_wavenumber() const {
    return dot(i, i) + dot(j, j) + dot(k, k) +
           2.0 * (std::abs(dot(i, j)) + std::abs(dot(i, k)) + std::abs(dot(j, k)));
  }
};

struct Metric {
  Vec2 face[2];     ///< area times the gradient of i, and of j, whichever the block's handedness
  double area = 0;  ///< of a cell about the point

  IndexGradients index_gradients(double over_dz) const {
    return {(1 / area) * face[0], (1 / area) * face[1], over_dz};
  }
};

/// Throws where cells fold.
std::vector<Metric> compute_metrics(const Block& block);

/// The divergence of the faces, which should vanish but does not where holes end lines. Zero on holes.
std::vector<Vec2> metric_residuals(const Block& block, const std::vector<Metric>& metrics,
                                   const std::vector<Role>& roles);

/// Likewise that of the block's own velocity through the faces, as it turns at a unit rate about its pivot.
std::vector<double> spin_residuals(const Block& block, const std::vector<Metric>& metrics,
                                   const std::vector<Role>& roles);

/// The holes and boundaries on one grid line, which has the index `across` in the other direction.
LinePattern line_pattern(const Block& block, const std::vector<Role>& roles, int axis, int across);

}  // namespace khamsin
