// The walls' queries in a warp. The walls are found in the grids, where they are simple, and measured in real
// space.
#pragma once

#include "particles/walls/warped_contact.hpp"

namespace khamsin::warped {

template <Memory Space>
KH_NOINLINE Touches touches_at(const WallMeshView<Space>& walls, const Site& site, double margin) {
  const double scale = 1.05 * greater(site.scale(), norm(site.at.gradient({0, 0, 1})));
  const Touches near = extruded::touches_within(walls, site.point(), scale * (site.radius + margin));
  Touches touches;
  KH_NO_UNROLL
  for (int n = 0; n < near.count; ++n) {
    const Touch touch = in_real_space(walls, site, near.each[n], true);
    if (touch.gap < margin) touches.each[touches.count++] = touch;
  }
  return touches;
}

template <Memory Space>
KH_INLINE Touches touches_within(const WallMeshView<Space>& walls, const Sphere& sphere, double margin) {
  return touches_at(walls, Site::of(walls, sphere), margin);
}

/// Its curvature is not known.
template <Memory Space>
KH_NOINLINE Touch nearest(const WallMeshView<Space>& walls, Sphere sphere, double reach, Vec3 facing) {
  const Site site = Site::of(walls, sphere);
  const bool takes_any = dot(facing, facing) == 0;
  const auto counts = [&](Vec3 normal) {
    return takes_any || face_alike(unit(site.at.gradient(normal)), facing);
  };
  Touch side = extruded::nearest_side(walls, site.point(), reach * greater(1.05 * site.scale(), 1.0), counts);
  if (side.exists()) side = in_real_space(walls, site, side, false);
  Touch end = takes_any ? extruded::touch_on_nearer_end(walls.ends, site.point())
                        : extruded::touch_on_end(walls.ends, counts({0, 0, -1}), site.point());
  if (!end.exists() || !counts(end.normal)) return side;
  end = in_real_space(walls, site, end, false);
  return side.gap < end.gap ? side : end;
}

KH_INLINE double approach_along(const Chord& chord, const Touch& touch) {
  return dot(chord.duration * touch.velocity - chord.path, touch.normal) - 1e-9 * norm(chord.path);
}

/// A wall that the sphere may touch along the chord, and about when. A sphere in the grids that fits within
/// its image finds those that it would pass through. The others it overlaps at the end.
template <Memory Space>
KH_NOINLINE Touch find_obstacle(const WallMeshView<Space>& walls, const Sphere& sphere, const Chord& chord,
                                const Touches& ignored, double round_off) {
  const Site start = Site::of(walls, sphere);
  Sphere at_end = sphere.moved(chord.path, chord.duration), inner = start.point();
  at_end.near = start.at.grid + start.at.to_grid(chord.path);
  const Site end = Site::of(walls, at_end);
  Touches ignored_in_grids = ignored;
  for (int n = 0; n < ignored.count; ++n) {
    Vec3& normal = ignored_in_grids.each[n].normal;
    normal = unit(start.at.slopes.transposed_times(start.at.basis.from_cartesian(normal)));
  }
  inner.radius = 0.9 * sphere.radius / start.at.slopes.largest_stretch();
  Touch touch =
      extruded::first_along(walls, inner, {end.at.grid - start.at.grid, chord.duration}, ignored_in_grids);
  if (touch.exists()) {
    const double time = sphere.time + touch.fraction * chord.duration;
    touch.gap += inner.radius;
    return in_real_space(walls,
                         {walls.warp.at(touch.centre - start.shift, time), sphere.radius, time, start.shift},
                         touch, true);
  }
  const Touches overlaps = touches_at(walls, end, -round_off);
  for (int n = 0; n < overlaps.count; ++n) {
    const Touch& wall = overlaps.each[n];
    const double approach = approach_along(chord, wall);
    if (approach <= 0 || ignored.has_one_facing(wall.normal) ||
        (wall.is_on_edge && ignored.is_sunk_in(wall.wall)))
      continue;
    if (!touch.exists() || wall.gap / approach < touch.gap / approach_along(chord, touch)) touch = wall;
  }
  if (touch.exists()) touch.fraction = 1;
  return touch;
}

/// By Newton's method inside a bracket. If the real chord does not confirm the obstacle, the touch is only a
/// sign to try a shorter one.
template <Memory Space>
KH_NOINLINE Touch first_along(const WallMeshView<Space>& walls, Sphere sphere, Chord chord,
                              const Touches& ignored) {
  const double round_off = 1e-13 * (norm(sphere.centre) + sphere.radius + norm(chord.path));
  Touch touch = find_obstacle(walls, sphere, chord, ignored, round_off);
  if (!touch.exists()) return touch;
  const Curvature curvature = touch.curvature;
  const double reach =
      2.0 * sphere.radius + norm(chord.path) + chord.duration * norm(touch.velocity) + 10.0 * round_off;
  double clear = 0, sunk = HUGE_VAL, fraction = touch.fraction;
  bool has_tried_start = false;
  for (int iteration = 0; iteration < 50 && clear < 1 && sunk - clear > 1e-13; ++iteration) {
    const Touch next =
        nearest(walls, sphere.moved(fraction * chord.path, fraction * chord.duration), reach, touch.normal);
    if (!next.exists()) break;
    touch = next;
    touch.fraction = fraction;
    touch.curvature = curvature;
    const double approach = approach_along(chord, touch);
    if (approach > 0 && touch.gap <= round_off && (touch.gap >= -round_off || fraction == 0)) return touch;
    (approach > 0 && touch.gap < 0 ? sunk : clear) = fraction;
    has_tried_start = has_tried_start || fraction == 0;
    fraction = approach > 0 ? fraction + touch.gap / approach : HUGE_VAL;
    if (fraction <= 0 && clear == 0 && !has_tried_start) {
      fraction = 0;
    } else if (!(fraction > clear && fraction < lesser(sunk, 1.0))) {
      fraction = sunk < HUGE_VAL ? 0.5 * (clear + sunk) : 1.0;
    }
  }
  if (sunk - clear > 1e-9) touch.fraction = clamped(touch.fraction, 1e-3, 0.5);
  touch.centre -= touch.gap * touch.normal;
  touch.gap = 0;
  return touch;
}

}  // namespace khamsin::warped
