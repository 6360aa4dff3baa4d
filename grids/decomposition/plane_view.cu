#include "grids/decomposition/plane_view.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct PlacePlane {
  FieldsView own, placed;
  Pose pose;

  KH_INLINE Vec2 given(int entry, Index column) const { return {own(entry, column), own(entry + 1, column)}; }
  KH_INLINE void set(int entry, Index column, Vec2 value) const {
    placed(entry, column) = value.x;
    placed(entry + 1, column) = value.y;
  }

  KH_INLINE void operator()(Index column) const {
    const Vec2 position = pose.to_absolute(given(PlaneView::x, column)),
               residual = pose.turned(given(PlaneView::residual_x, column));
    set(PlaneView::face_ix, column, pose.turned(given(PlaneView::face_ix, column)));
    set(PlaneView::face_jx, column, pose.turned(given(PlaneView::face_jx, column)));
    set(PlaneView::residual_x, column, residual);
    set(PlaneView::x, column, position);
    set(PlaneView::velocity_x, column, pose.velocity_at(position));
    placed(PlaneView::velocity_residual, column) =
        dot(pose.velocity, residual) + pose.spin * own(PlaneView::velocity_residual, column);
  }
};

}  // namespace

void place_plane(FieldsView own, FieldsView placed, Index columns, const Pose& pose) {
  for_each_in_lanes(columns, PlacePlane{own, placed, pose});
}

}  // namespace khamsin
