#include "grids/patches/patch_metrics.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct PlaceColumn {
  FieldsView own, placed;
  Pose pose;

  KH_INLINE Vec2 given(int entry, Index column) const { return {own(entry, column), own(entry + 1, column)}; }
  KH_INLINE void set(int entry, Index column, Vec2 value) const {
    placed(entry, column) = value.x;
    placed(entry + 1, column) = value.y;
  }

  KH_INLINE void operator()(Index column) const {
    const Vec2 position = pose.to_absolute(given(ColumnEntry::position, column)),
               residual = pose.turned(given(ColumnEntry::residual, column));
    set(ColumnEntry::faces, column, pose.turned(given(ColumnEntry::faces, column)));
    set(ColumnEntry::faces + 2, column, pose.turned(given(ColumnEntry::faces + 2, column)));
    set(ColumnEntry::residual, column, residual);
    set(ColumnEntry::position, column, position);
    set(ColumnEntry::velocity, column, pose.velocity_at(position));
    placed(ColumnEntry::velocity_residual, column) =
        dot(pose.velocity, residual) + pose.spin * own(ColumnEntry::velocity_residual, column);
  }
};

}  // namespace

void place_columns(FieldsView own, FieldsView placed, Index columns, const Pose& pose) {
  for_each_in_lanes(columns, PlaceColumn{own, placed, pose});
}

}  // namespace khamsin
