// The velocity of sliding walls, tabulated for the kernels.
#pragma once

#include "grids/sampling/interpolator.hpp"
#include "grids/walls/wall_mesh.hpp"
#include "kernels/formulas/expression_field.hpp"
#include "particles/groups/settings.hpp"

namespace khamsin {

struct WallVelocityTable {
  static constexpr int per_segment = 4;  ///< evenly spaced, from end to end

  /// (segments, per_segment, layers) on a side, and the composite grid's nodes on an end. Empty at rest.
  DeviceView<const Vec3> values;
  int layers = 1;                ///< the span's points, or 1 if they are all alike
  DeviceView<const Vec3> rates;  ///< of the values, which are those of the step's middle. Empty if steady

  KH_INLINE Vec3 entry(Index n, double past_middle) const {
    return rates.size == 0 ? values[n] : values[n] + past_middle * rates[n];
  }

  /// The wall's velocity at the parameter `s` along a segment.
  KH_INLINE Vec3 on_side(int segment, double s, const SpanView<Memory::device>& heights, double z,
                         double past_middle) const {
    if (values.size == 0) return {};
    const SpanStencil<4> span(heights, heights.wrap(z));
    const Weights<per_segment> along =
        lagrange_weights<per_segment>((per_segment - 1) * clamped(s, 0.0, 1.0));
    Vec3 velocity;
    for (int n = 0; n < 4 * per_segment; ++n) {
      const Index column = Index{segment} * per_segment + n / 4;
      velocity += along[n / 4] * span.weights[n % 4] *
                  entry(column * layers + wrapped(span.first + n % 4, layers), past_middle);
    }
    return velocity;
  }

  KH_INLINE Vec3 on_end(const ComponentGrid& grid, Vec2 coordinates, double past_middle) const {
    if (values.size == 0) return {};
    const Node first{stencil_start<4>(coordinates.x, grid.shape.points[0], grid.shape.periodic[0]),
                     stencil_start<4>(coordinates.y, grid.shape.points[1], grid.shape.periodic[1])};
    const Weights<4> along_i = lagrange_weights<4>(coordinates.x - first.i),
                     along_j = lagrange_weights<4>(coordinates.y - first.j);
    Vec3 velocity;
    for (int n = 0; n < 16; ++n) {
      velocity += along_i[n / 4] * along_j[n % 4] *
                  entry(grid.first_cell + grid.shape.index({first.i + n / 4, first.j + n % 4}), past_middle);
    }
    return velocity;
  }
};

class WallVelocities {
 public:
  WallVelocities(const Domain& domain, const std::vector<WallMotion>& motions);

  /// One for each of `wall_names`.
  DeviceView<const WallVelocityTable> view() const { return tables_.view(); }
  /// Evaluates the unsteady velocities for a step that has its middle at this time.
  void set_time(double time);

 private:
  struct UnsteadyWall {
    ExpressionField velocity;
    int block;
    DeviceView<Vec3> values, rates;
  };

  /// Fills the part of a wall's table that lies in one block.
  void tabulate(const WallMotion& motion, int block, const ExtrudedPoints& points, DeviceView<Vec3> values,
                DeviceView<Vec3> rates);

  const Domain& domain_;
  std::vector<UnsteadyWall> unsteady_;
  std::vector<DeviceBuffer<Vec3>> values_;
  DeviceBuffer<WallVelocityTable> tables_;
};

}  // namespace khamsin
