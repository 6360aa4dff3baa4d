// A patch's geometry as kernels see it. They ask `PatchMetrics::at` for a point, and need not know that an
// extruded block stores its metrics once for each column and once for each k, and a warped one for each
// point.
#pragma once

#include "grids/geometry/metrics.hpp"
#include "kernels/device/fields.hpp"

namespace khamsin {

/// The variables that are stored for each column. The quadrature's weight is the last, and is renewed apart.
struct ColumnEntry {
  static constexpr int faces = 0, area = 4, over_area = 5, solved = 6, active = 7, residual = 8,
                       position = 10, velocity = 12, velocity_residual = 14, area_weight = 15, count = 16;
};

struct SpanEntry {
  static constexpr int over_spacing = 0, weight = 1, count = 2;
};

/// The variables that a warp stores for each point. Vectors are in the `Basis` there.
struct PointEntry {
  static constexpr int faces = 0, jacobian = 9, over_jacobian = 10, residual = 11,
                       velocity_residual = 14,  // for a unit speed along y
      over_radius = 15, lever = 16, count = 18;
};

/// Loops that must be fast name their patch's geometry at compile time. With `any` it is tested at each use.
enum class Geometry { plane, extruded, warped, any };

template <Geometry Kind>
class PointMetrics;

struct PatchMetrics {
  FieldsView of_columns, along_span;
  /// One over the span's smallest spacing, or 0 in two dimensions. Derivatives along k are per that length,
  /// so that only their sweep has to know of a stretched span.
  double over_dz = 0;
  FieldsView of_points;  ///< empty without a warp
  double angle_per_y = 0;

  KH_INLINE bool is_warped() const { return of_points.count > 0; }
  template <Geometry Kind = Geometry::any>
  KH_INLINE PointMetrics<Kind> at(Point point) const {
    return {*this, point};
  }
};

/// Calls `launch.template operator()<Kind>()` with the patch's geometry.
template <class Launch>
void with_geometry(const PatchMetrics& patch, const Launch& launch) {
  if (patch.is_warped()) return launch.template operator()<Geometry::warped>();
  if (patch.over_dz > 0) return launch.template operator()<Geometry::extruded>();
  launch.template operator()<Geometry::plane>();
}

/// Each value is loaded when it is asked for. Faces and Jacobians are per unit of the grids' z.
template <Geometry Kind>
class PointMetrics {
 public:
  KH_HOST_DEVICE PointMetrics(const PatchMetrics& patch, Point point) : patch_(patch), point_(point) {}

  KH_INLINE bool is_2d() const {
    return Kind == Geometry::any ? patch_.over_dz == 0 : Kind == Geometry::plane;
  }
  KH_INLINE bool is_warped() const {
    return Kind == Geometry::any ? patch_.is_warped() : Kind == Geometry::warped;
  }

  // 1 or 0, as factors. Solved and fringe points are active.
  KH_INLINE double solved() const { return entry(ColumnEntry::solved); }
  KH_INLINE double active() const { return entry(ColumnEntry::active); }
  /// In the grids.
  KH_INLINE Vec2 position() const { return pair(ColumnEntry::position); }
  /// The real velocity of a point that has this one in the grids, as its block moves.
  KH_INLINE Vec3 carried_by(Vec2 velocity) const {
    return is_warped() ? Vec3{0, velocity.y * patch_.angle_per_y * own(PointEntry::lever + 1), 0}
                       : in_space(velocity);
  }
  KH_INLINE Vec3 grid_velocity() const { return carried_by(pair(ColumnEntry::velocity)); }
  /// 0 outside an annulus.
  KH_INLINE double over_radius() const { return is_warped() ? own(PointEntry::over_radius) : 0.0; }
  /// Of a force here: about the axis of an annulus, or else about the axis z through `centre`.
  KH_INLINE double moment(Vec3 force, Vec2 centre = {}) const {
    if (!is_warped()) return cross(position() - centre, in_plane(force));
    return own(PointEntry::lever) * force.x + own(PointEntry::lever + 1) * force.y;
  }

  KH_INLINE double jacobian() const {
    return is_warped() ? own(PointEntry::jacobian) : entry(ColumnEntry::area);
  }
  KH_INLINE double inverse_jacobian() const {
    return is_warped() ? own(PointEntry::over_jacobian) : entry(ColumnEntry::over_area);
  }
  /// The real volume over that in the grids.
  KH_INLINE double volume_ratio() const {
    return is_warped() ? jacobian() * entry(ColumnEntry::over_area) : 1.0;
  }
  /// Per unit of span in two dimensions.
  KH_INLINE double cell_volume() const { return jacobian() / (is_2d() ? 1.0 : over_span_spacing()); }
  /// The distance between the surfaces on which this index is constant.
  KH_INLINE double spacing(int axis) const {
    if (is_warped()) return jacobian() / (norm(face(axis)) * (axis == 2 ? per_smallest_spacing() : 1.0));
    return axis == 2 ? 1.0 / over_span_spacing() : jacobian() / norm(plane_face(axis));
  }
  /// The length of the cell's edge along this index.
  KH_INLINE double edge_length(int axis) const {
    if (!is_warped()) return axis == 2 ? spacing(2) : norm(plane_face(1 - axis));
    const int first = (axis + 1) % 3, second = (axis + 2) % 3;
    return cell_volume() * norm(cross(normal(first), normal(second))) / (spacing(first) * spacing(second));
  }
  /// A unit vector towards higher values of the index.
  KH_INLINE Vec3 normal(int axis) const {
    return is_warped() ? unit(face(axis)) : axis == 2 ? Vec3{0, 0, 1} : in_space(unit(plane_face(axis)));
  }
  KH_INLINE auto index_gradients() const {
    static_assert(Kind != Geometry::any);
    const double over = inverse_jacobian();
    if constexpr (Kind == Geometry::warped) {
      return SkewGradients{over * face(0), over * face(1), over * per_smallest_spacing() * face(2)};
    } else {
      return IndexGradients{over * plane_face(0), over * plane_face(1), over_span_spacing()};
    }
  }
  /// From the derivatives along i, j and k.
  template <class Real>
  KH_INLINE Vec3Of<Real> gradient(Real along_i, Real along_j, Real along_k) const {
    const auto of_index = [&](int axis) { return (inverse_jacobian() * face(axis)).template as<Real>(); };
    const Vec3Of<Real> i = of_index(0), j = of_index(1);
    if (is_warped()) return along_i * i + along_j * j + along_k * of_index(2);
    return {along_i * i.x + along_j * j.x, along_i * i.y + along_j * j.y,
            along_k * static_cast<Real>(patch_.over_dz)};
  }
  /// From one point to the next, for a derivative along k.
  KH_INLINE double change_along_span(double along_k) const {
    return along_k * patch_.over_dz * (1.0 / over_span_spacing());
  }
  /// The normal of the face on which this index is constant, as long as its area.
  KH_INLINE Vec3 face(int axis) const {
    if (is_warped()) return triple(PointEntry::faces + 3 * axis);
    return axis == 2 ? Vec3{0, 0, jacobian() * patch_.over_dz} : in_space(plane_face(axis));
  }
  /// The volume that the face sweeps in a unit of time.
  KH_INLINE double swept_volume(int axis) const {
    return axis == 2     ? 0.0
           : is_warped() ? grid_velocity().y * face(axis).y
                         : dot(pair(ColumnEntry::velocity), plane_face(axis));
  }
  /// The errors in the discrete divergences of the faces, and of the grid's velocity through them.
  KH_INLINE Vec3 face_residual() const {
    return is_warped() ? triple(PointEntry::residual) : in_space(pair(ColumnEntry::residual));
  }
  KH_INLINE double velocity_residual() const {
    return is_warped() ? entry(ColumnEntry::velocity + 1) * own(PointEntry::velocity_residual)
                       : entry(ColumnEntry::velocity_residual);
  }

  // The point's weights in integrals: over the domain, along the grids' span, and over a side normal to the
  // axis.
  KH_INLINE double volume_weight() const {
    return entry(ColumnEntry::area_weight) * span_weight() * volume_ratio();
  }
  KH_INLINE double span_weight() const { return patch_.along_span(SpanEntry::weight, point_.k); }
  KH_INLINE double area_weight(int axis) const {
    if (axis < 2) return span_weight() * norm(face(axis));
    return entry(ColumnEntry::area_weight) *
           (is_warped() ? norm(face(2)) * entry(ColumnEntry::over_area) / patch_.over_dz : 1.0);
  }

 private:
  KH_INLINE double entry(int number) const { return patch_.of_columns(number, point_.column); }
  KH_INLINE Vec2 pair(int first) const { return {entry(first), entry(first + 1)}; }
  KH_INLINE double own(int number) const { return patch_.of_points(number, point_.index); }
  KH_INLINE Vec3 triple(int first) const { return {own(first), own(first + 1), own(first + 2)}; }
  KH_INLINE Vec2 plane_face(int axis) const { return pair(ColumnEntry::faces + 2 * axis); }
  KH_INLINE double over_span_spacing() const { return patch_.along_span(SpanEntry::over_spacing, point_.k); }
  KH_INLINE double per_smallest_spacing() const { return over_span_spacing() / patch_.over_dz; }

  const PatchMetrics& patch_;
  Point point_;
};

/// Sets the entries that a block's motion changes, from those of its own frame. In that frame the entry
/// `velocity_residual` is that of a unit spin.
void place_columns(FieldsView own, FieldsView placed, Index columns, const Pose& pose);

}  // namespace khamsin
