// The walls' queries in the grids' own x, y and z, where each wall is a curve drawn out along z, or a plane
// across it.
#pragma once

#include "particles/walls/touch.hpp"

namespace khamsin::extruded {

template <Memory Space>
KH_HOST_DEVICE Touch touch_on_side(const WallMeshView<Space>& walls, const WallImage& image,
                                   const Contact& contact, const Sphere& sphere) {
  const WallSegment& segment = walls.segments[contact.segment];
  const Pose pose = image.pose(walls, sphere.time);
  Touch touch{segment.wall,
              contact.segment,
              clamped(contact.s, 0.0, 1.0),
              image,
              sphere.centre,
              in_space(pose.turned(contact.normal)),
              sphere.centre.z,
              contact.gap,
              contact.fraction,
              {in_space(left_of(pose.turned(contact.normal))), curvature_at(segment, contact, sphere.radius)},
              contact.is_on_edge};
  if (image.set < 0) return touch;
  const Vec3 of_frame = walls.sets[image.set].path.acceleration(sphere.time);
  const Vec2 arm = in_plane(sphere.centre) - pose.centre;
  touch.velocity = in_space(pose.velocity_at(in_plane(sphere.centre)));
  touch.acceleration = in_space(in_plane(of_frame) + of_frame.z * left_of(arm) - square(pose.spin) * arm);
  touch.spin = {0, 0, pose.spin};
  return touch;
}

KH_INLINE Touch touch_on_end(const EndWalls& ends, bool is_back, const Sphere& sphere) {
  if (!ends.has(is_back)) return {};
  return {.wall = ends.wall(is_back),
          .centre = sphere.centre,
          .normal = {0, 0, is_back ? -1.0 : 1.0},
          .gap = (is_back ? ends.back - sphere.centre.z : sphere.centre.z - ends.front) - sphere.radius};
}

KH_INLINE Touch touch_on_nearer_end(const EndWalls& ends, const Sphere& sphere) {
  return touch_on_end(ends, sphere.centre.z - ends.front > ends.back - sphere.centre.z, sphere);
}

template <Memory Space>
KH_NOINLINE Touches touches_within(const WallMeshView<Space>& walls, Sphere sphere, double margin) {
  Touches touches;
  if (const Touch end = touch_on_nearer_end(walls.ends, sphere); end.gap < margin) touches.offer(end);
  const double reach = sphere.radius + margin, behind = -sphere.radius - 1e-11 * walls.longest_path;
  for_each_image(walls, sphere, [&](const WallMeshView<Space>& some, const WallImage& image) {
    const Vec2 own = image.pose(walls, sphere.time).to_own(in_plane(sphere.centre));
    for_each_contact(some, own, sphere.radius, reach, [&](const Contact& contact, double /*distance*/) {
      if (contact.gap > behind) touches.offer(touch_on_side(walls, image, contact, sphere));
    });
  });
  return touches;
}

/// Among the sides for which counts(their normal).
template <Memory Space, class Counts>
KH_INLINE Touch nearest_side(const WallMeshView<Space>& walls, const Sphere& sphere, double reach,
                             const Counts& counts) {
  Contact found;
  WallImage its_image;
  for_each_image(walls, sphere, [&](const WallMeshView<Space>& some, const WallImage& image) {
    const Pose pose = image.pose(walls, sphere.time);
    for_each_contact(some, pose.to_own(in_plane(sphere.centre)), sphere.radius, reach,
                     [&](const Contact& contact, double distance) {
                       if (!counts(in_space(pose.turned(contact.normal)))) return;
                       found = contact;
                       its_image = image;
                       reach = distance;
                     });
  });
  return found.exists() ? touch_on_side(walls, its_image, found, sphere) : Touch{};
}

template <Memory Space>
KH_NOINLINE Touch nearest(const WallMeshView<Space>& walls, Sphere sphere, double reach, Vec3 facing) {
  if (facing.z != 0) return touch_on_end(walls.ends, facing.z < 0, sphere);
  const bool takes_any = dot(facing, facing) == 0;
  const Touch side = nearest_side(walls, sphere, reach,
                                  [&](Vec3 normal) { return takes_any || face_alike(normal, facing); }),
              end = takes_any ? touch_on_nearer_end(walls.ends, sphere) : Touch{};
  return side.gap < end.gap ? side : end;
}

template <Memory Space>
KH_NOINLINE Touch first_along(const WallMeshView<Space>& walls, Sphere sphere, Chord chord,
                              const Touches& ignored) {
  Touch first = touch_on_end(walls.ends, chord.path.z > 0, sphere);
  const double depth = std::abs(chord.path.z);
  if (first.gap < depth && depth > 1e-9 * norm(chord.path) && !ignored.has_one_facing(first.normal)) {
    first.fraction = greater(first.gap, 0.0) / depth;
    first.gap = lesser(first.gap, 0.0);
    first.centre += first.fraction * chord.path;
  } else {
    first = {};
  }
  if (chord.is_clear_of_sides) return first;
  for_each_image(walls, sphere, [&](const WallMeshView<Space>& some, const WallImage& image) {
    const Pose pose = image.pose(walls, sphere.time);
    const Vec2 start = pose.to_own(in_plane(sphere.centre)),
               path = image.set < 0 ? in_plane(chord.path)
                                    : image.pose(walls, sphere.time + chord.duration)
                                              .to_own(in_plane(sphere.centre + chord.path)) -
                                          start;
    const Contact hit = first_hit(some, start, path, sphere.radius, [&](const Contact& contact, int wall) {
      return !ignored.has_one_facing(in_space(pose.turned(contact.normal))) &&
             !(contact.is_on_edge && ignored.is_sunk_in(wall));
    });
    if (!hit.exists() || hit.fraction >= first.fraction) return;
    const double time = sphere.time + hit.fraction * chord.duration;
    const Vec2 centre = image.pose(walls, time).to_absolute(start + hit.fraction * path);
    first =
        touch_on_side(walls, image, hit,
                      {in_space(centre, sphere.centre.z + hit.fraction * chord.path.z), sphere.radius, time});
  });
  return first;
}

}  // namespace khamsin::extruded
