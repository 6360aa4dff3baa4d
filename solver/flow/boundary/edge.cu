#include "solver/flow/boundary/edge.hpp"

#include "kernels/device/launch.cuh"
#include "solver/flow/boundary/wall_conditions.hpp"

namespace khamsin {
namespace {

constexpr double closure_weight_ratio = end_point_weight / next_point_weight;

struct ImposeEdge {
  GasFields fields;
  BoundaryView earlier, later;
  Index first, step;
  bool is_sum;

  KH_INLINE Primitive state(Index index) const {
    return is_sum ? to_primitive(fields.gas, load_conserved(fields.conserved, index))
                  : load_primitive(fields.primitives, index);
  }
  KH_INLINE void set(Index index, const Primitive& value) const {
    if (is_sum) return store(fields.conserved, index, to_conserved(fields.gas, value));
    store(fields.primitives, index, value);
  }

  KH_INLINE double cell_volume(Point at) const {
    return fields.plane.area(at.column) / (fields.is_2d() ? 1.0 : fields.plane.over_span_spacing(at));
  }

  /// The later wall's, but with the earlier's own speed across it. A sliding lid would else blow through
  /// that.
  KH_INLINE Vec3 velocity(Index n, Point at, Vec3 of_later) const {
    const Vec3 normal = earlier.normal(fields.plane, at.column),
               other = later.normal(fields.plane, at.column);
    const Vec3 across = normal - dot(normal, other) * other;
    const double excess =
        dot(of_later - earlier.values[n].velocity - earlier.velocity(fields.plane, at.column), normal);
    return dot(across, normal) > 0.01 ? of_later - excess / dot(across, normal) * across : of_later;
  }

  KH_INLINE void operator()(Index number) const {
    const Index n = first + number * step;
    const Point at = earlier.points.point(n);
    if (fields.plane.solved(at.column) == 0) return;
    const Index inner_index = at.index + earlier.inward(fields.layout) + later.inward(fields.layout);
    const Point inside{inner_index / fields.layout.nk, inner_index, inner_index % fields.layout.nk};
    const Primitive before = state(at.index);
    Primitive inner = state(inside.index);

    Primitive edge = on_no_slip_wall(fields.gas, before,
                                     {velocity(n, at, before.velocity), before.temperature}, later.adiabatic);
    if (earlier.adiabatic && later.adiabatic) edge.temperature = inner.temperature;
    edge.density = inner.density * inner.temperature / edge.temperature;
    inner.density += (before.density - edge.density) * square(closure_weight_ratio) * cell_volume(at) /
                     cell_volume(inside);
    set(at.index, edge);
    set(inside.index, inner);
  }
};

}  // namespace

Edge::Edge(const Boundary& earlier, const Boundary& later) : walls_{earlier.view(), later.view()} {
  const SidePoints& points = earlier.view().points;
  const bool is_high = is_high_side(later.side()), is_on_end = later.side() >= front_side;
  first_ = !is_high ? 0 : is_on_end ? points.width - 1 : points.size() - points.width;
  step_ = is_on_end ? points.width : 1;
  points_ = is_on_end ? points.rows : points.width;
}

void Edge::impose(const GasFields& fields, bool in_stage) const {
  for_each(points_, ImposeEdge{fields, walls_[0], walls_[1], first_, step_, false});
  if (in_stage) for_each(points_, ImposeEdge{fields, walls_[0], walls_[1], first_, step_, true});
}

}  // namespace khamsin
