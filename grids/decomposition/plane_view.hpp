// A patch's geometry as kernels see it.
#pragma once

#include "kernels/device/fields.hpp"
#include "kernels/math/pose.hpp"

namespace khamsin {

/// What is stored once for each column of points along the span, and once for each k.
struct PlaneView {
  enum Entry {
    face_ix,
    face_iy,
    face_jx,
    face_jy,
    cell_area,
    over_area,
    is_solved,
    is_active,
    residual_x,
    residual_y,
    share,
    x,
    y,
    velocity_x,
    velocity_y,
    velocity_residual,
    entries
  };

  enum SpanEntry { over_spacing, span_share, span_entries };

  FieldsView values, along_span;
  /// Of the span's smallest spacing, or 0 in two dimensions. Derivatives along k are per that length, so that
  /// no kernel but their sweep need know of a stretched span.
  double over_dz = 0;

  KH_INLINE Vec2 face(int axis, Index column) const {
    return {values(face_ix + 2 * axis, column), values(face_iy + 2 * axis, column)};
  }
  KH_INLINE double area(Index column) const { return values(cell_area, column); }
  KH_INLINE double inverse_area(Index column) const { return values(over_area, column); }
  // 1 or 0, as factors. Solved and fringe points are active.
  KH_INLINE double solved(Index column) const { return values(is_solved, column); }
  KH_INLINE double active(Index column) const { return values(is_active, column); }
  KH_INLINE Vec2 residual(Index column) const {
    return {values(residual_x, column), values(residual_y, column)};
  }
  KH_INLINE Vec2 grid_velocity(Index column) const {
    return {values(velocity_x, column), values(velocity_y, column)};
  }
  /// The divergence of the grid's velocity through the faces. It should vanish, as `residual` should.
  KH_INLINE double grid_velocity_residual(Index column) const { return values(velocity_residual, column); }
  /// The area and the volume that a point stands for in an integral over an end and over the domain.
  KH_INLINE double counted_area(Index column) const { return values(share, column); }
  KH_INLINE double volume(Point at) const { return counted_area(at.column) * along_span(span_share, at.k); }
  KH_INLINE double over_span_spacing(Point at) const { return along_span(over_spacing, at.k); }
  KH_INLINE Vec2 position(Index column) const { return {values(x, column), values(y, column)}; }

  /// From derivatives along i, j and k.
  KH_INLINE Vec3 gradient(Index column, double along_i, double along_j, double along_k) const {
    const double scale = inverse_area(column);
    return in_space(along_i * (scale * face(0, column)) + along_j * (scale * face(1, column)),
                    along_k * over_dz);
  }
};

/// Sets the entries that follow a block's motion, from those of its own frame. There the entry
/// `velocity_residual` is that of a unit spin.
void place_plane(FieldsView own, FieldsView placed, Index columns, const Pose& pose);

}  // namespace khamsin
