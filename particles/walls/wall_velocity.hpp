// The velocity of sliding walls, tabulated for the kernels.
#pragma once

#include "grids/geometry/wall_mesh.hpp"
#include "particles/advance/carrier.hpp"
#include "particles/settings.hpp"

namespace khamsin {

struct WallVelocityTable {
  static constexpr int per_segment = 4;  ///< evenly spaced, from end to end

  DeviceView<const Vec3> values;  ///< (segments, per_segment, layers); empty for a wall at rest
  int layers = 1;                 ///< the span's points, or 1 if they are all alike

  /// At `s` along a segment, and `height` in span spacings. A wall stays where it is, so the part of its
  /// velocity that blows gas through it is left out.
  KH_INLINE Vec3 at(int segment, double s, double height, Vec3 normal) const {
    if (values.size == 0) return {};
    const Weights<per_segment> along =
        lagrange_weights<per_segment>((per_segment - 1) * clamped(s, 0.0, 1.0));
    const SpanStencil<4> span(height);
    Vec3 velocity;
    for (int n = 0; n < 4 * per_segment; ++n) {
      const Index column = Index{segment} * per_segment + n / 4;
      velocity +=
          along[n / 4] * span.weights[n % 4] * values[column * layers + wrapped(span.first + n % 4, layers)];
    }
    return velocity - dot(velocity, normal) * normal;
  }
};

class WallVelocities {
 public:
  WallVelocities(const Domain& domain, const std::vector<WallMotion>& motions);

  /// One for each of `list_walls`.
  DeviceView<const WallVelocityTable> view() const { return tables_.view(); }

 private:
  std::vector<DeviceBuffer<Vec3>> values_;
  DeviceBuffer<WallVelocityTable> tables_;
};

}  // namespace khamsin
