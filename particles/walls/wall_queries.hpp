// The three queries by which everything finds the walls.
#pragma once

#include "particles/walls/warped_touch.hpp"

namespace khamsin {

/// Every wall whose gap is below `margin`.
template <Memory Space>
KH_INLINE Touches walls_in_touch(const WallMeshView<Space>& walls, const Sphere& sphere, double margin) {
  return walls.warp.exists() ? warped::touches_within(walls, sphere, margin)
                             : extruded::touches_within(walls, sphere, margin);
}

/// The nearest wall within `reach` of the centre, which may be behind it. If `facing` is given, only a wall
/// that faces alike counts.
template <Memory Space>
KH_INLINE Touch nearest_touch(const WallMeshView<Space>& walls, const Sphere& sphere, double reach,
                              Vec3 facing = {}) {
  return walls.warp.exists() ? warped::nearest(walls, sphere, reach, facing)
                             : extruded::nearest(walls, sphere, reach, facing);
}

/// The first wall that the sphere touches along the chord, but for those that face like the `ignored`.
template <Memory Space>
KH_INLINE Touch first_touch(const WallMeshView<Space>& walls, const Sphere& sphere, const Chord& chord,
                            const Touches& ignored) {
  return walls.warp.exists() ? warped::first_along(walls, sphere, chord, ignored)
                             : extruded::first_along(walls, sphere, chord, ignored);
}

}  // namespace khamsin
