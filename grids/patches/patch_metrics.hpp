// A patch's geometry as kernels see it. They ask `PatchMetrics::at` for a point, and need not know that an
// extruded block stores its metrics once for each column and once for each k.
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

class PointMetrics;

struct PatchMetrics {
  FieldsView of_columns, along_span;
  /// One over the span's smallest spacing, or 0 in two dimensions. Derivatives along k are per that length,
  /// so that only their sweep has to know of a stretched span.
  double over_dz = 0;

  KH_INLINE PointMetrics at(Point point) const;
};

/// Each value is loaded when it is asked for. Faces and Jacobians are per unit of span.
class PointMetrics {
 public:
  KH_HOST_DEVICE PointMetrics(const PatchMetrics& patch, Point point) : patch_(patch), point_(point) {}

  // 1 or 0, as factors. Solved and fringe points are active.
  KH_INLINE double solved() const { return entry(ColumnEntry::solved); }
  KH_INLINE double active() const { return entry(ColumnEntry::active); }
  KH_INLINE Vec2 position() const { return pair(ColumnEntry::position); }
  KH_INLINE Vec3 grid_velocity() const { return in_space(pair(ColumnEntry::velocity)); }

  KH_INLINE double jacobian() const { return entry(ColumnEntry::area); }
  KH_INLINE double inverse_jacobian() const { return entry(ColumnEntry::over_area); }
  /// Per unit of span in two dimensions.
  KH_INLINE double cell_volume() const {
    return jacobian() / (patch_.over_dz > 0 ? over_span_spacing() : 1.0);
  }
  /// The distance between the surfaces on which this index is constant.
  KH_INLINE double spacing(int axis) const {
    return axis == 2 ? 1.0 / over_span_spacing() : jacobian() / norm(plane_face(axis));
  }
  /// The length of the cell's edge along this index.
  KH_INLINE double edge_length(int axis) const { return axis == 2 ? spacing(2) : norm(plane_face(1 - axis)); }
  /// A unit vector towards higher values of the index.
  KH_INLINE Vec3 normal(int axis) const {
    return axis == 2 ? Vec3{0, 0, 1} : in_space(unit(plane_face(axis)));
  }
  KH_INLINE IndexGradients index_gradients() const {
    return {inverse_jacobian() * plane_face(0), inverse_jacobian() * plane_face(1), over_span_spacing()};
  }
  /// From the derivatives along i, j and k.
  template <class Real>
  KH_INLINE Vec3Of<Real> gradient(Real along_i, Real along_j, Real along_k) const {
    const IndexGradients of = index_gradients();
    const Vec3Of<Real> i = in_space(of.i).as<Real>(), j = in_space(of.j).as<Real>();
    return {along_i * i.x + along_j * j.x, along_i * i.y + along_j * j.y,
            along_k * static_cast<Real>(patch_.over_dz)};
  }
  /// The normal of the face on which this index is constant, as long as its area.
  KH_INLINE Vec3 face(int axis) const {
    return axis == 2 ? Vec3{0, 0, jacobian() * patch_.over_dz} : in_space(plane_face(axis));
  }
  /// The volume that the face sweeps in a unit of time.
  KH_INLINE double swept_volume(int axis) const {
    return axis == 2 ? 0.0 : dot(pair(ColumnEntry::velocity), plane_face(axis));
  }
  /// The discrete divergences of the faces, and of the grid's velocity through them. Both vanish in theory.
  KH_INLINE Vec2 face_residual() const { return pair(ColumnEntry::residual); }
  KH_INLINE double velocity_residual() const { return entry(ColumnEntry::velocity_residual); }

  // The point's weights in integrals: over the domain, along the span, and over a side normal to the axis.
  KH_INLINE double volume_weight() const { return entry(ColumnEntry::area_weight) * span_weight(); }
  KH_INLINE double span_weight() const { return patch_.along_span(SpanEntry::weight, point_.k); }
  KH_INLINE double area_weight(int axis) const {
    return axis == 2 ? entry(ColumnEntry::area_weight) : span_weight() * norm(plane_face(axis));
  }

 private:
  KH_INLINE double entry(int number) const { return patch_.of_columns(number, point_.column); }
  KH_INLINE Vec2 pair(int first) const { return {entry(first), entry(first + 1)}; }
  KH_INLINE Vec2 plane_face(int axis) const { return pair(ColumnEntry::faces + 2 * axis); }
  KH_INLINE double over_span_spacing() const { return patch_.along_span(SpanEntry::over_spacing, point_.k); }

  const PatchMetrics& patch_;
  Point point_;
};

KH_INLINE PointMetrics PatchMetrics::at(Point point) const { return {*this, point}; }

/// Sets the entries that a block's motion changes, from those of its own frame. In that frame the entry
/// `velocity_residual` is that of a unit spin.
void place_columns(FieldsView own, FieldsView placed, Index columns, const Pose& pose);

}  // namespace khamsin
