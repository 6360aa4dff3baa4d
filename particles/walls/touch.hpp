// Where a sphere touches the walls: sides and ends alike, whether they move or not. All vectors are absolute.
#pragma once

#include "particles/walls/side_contact.hpp"

namespace khamsin {

struct Sphere {
  Vec3 centre;
  double radius, time;
};

/// One periodic image of the walls of one frame.
struct WallImage {
  int set = -1;  ///< -1 for walls that never move
  Vec2 shift;

  template <Memory Space>
  KH_INLINE Pose pose(const WallMeshView<Space>& walls, double time) const {
    if (set < 0) return {};
    Pose pose = walls.sets[set].path.at(time);
    pose.offset += shift;
    pose.centre += shift;
    return pose;
  }
};

struct Touch {
  int wall = -1;     ///< among `wall_names`; -1 if there is no touch
  int segment = -1;  ///< -1 on an end
  double s = 0;      ///< along the segment
  WallImage image;
  Vec3 centre, normal;    ///< of the sphere, and of the wall into the gas
  double gap = HUGE_VAL;  ///< negative where sphere and wall overlap
  double fraction = 2;    ///< of a path, at its first touch
  double curvature = 0;   ///< as `curvature_at` gives it
  bool is_on_edge = false;
  // Of the wall's frame, at the sphere's centre.
  Vec3 velocity, acceleration;
  double spin = 0;

  KH_INLINE bool exists() const { return wall >= 0; }
  KH_INLINE bool is_on_end() const { return segment < 0; }
};

/// Normals within 0.2 rad belong to one stretch of wall.
KH_INLINE bool face_alike(Vec3 a, Vec3 b) { return dot(a, b) > 0.98; }

/// The walls that a sphere touches at once: at most two sides and an end.
struct Touches {
  static constexpr int most = 3;
  Touch each[most];
  int count = 0;

  KH_INLINE bool has_one_facing(Vec3 normal) const {
    for (int n = 0; n < count; ++n) {
      if (face_alike(each[n].normal, normal)) return true;
    }
    return false;
  }

  /// Such a sphere reaches the joints of the wall's segments, which are no edges.
  KH_INLINE bool is_sunk_in(int wall) const {
    for (int n = 0; n < count; ++n) {
      if (each[n].wall == wall && each[n].gap < 0) return true;
    }
    return false;
  }

  /// Keeps the nearest touch of each stretch of wall, and the nearest stretches.
  KH_INLINE void offer(const Touch& touch) {
    int slot = count < most ? count : 0;
    for (int n = 0; n < count; ++n) {
      const bool is_its_edge = each[n].wall == touch.wall && (each[n].is_on_edge || touch.is_on_edge);
      if (is_its_edge || face_alike(each[n].normal, touch.normal)) {
        slot = n;
        break;
      }
      if (count == most && each[n].gap > each[slot].gap) slot = n;
    }
    if (slot < count && each[slot].gap <= touch.gap) return;
    each[slot] = touch;
    count = greater(count, slot + 1);
  }
};

/// From a set, placed by `frame`, to its periodic image that a particle at the position can meet.
template <Memory Space>
KH_INLINE Vec2 shift_to_image(const WallMeshView<Space>& walls, const WallSet& set, const Placement& frame,
                              Vec2 position) {
  return walls.periodicity.nearest_shift(position - frame.to_absolute(set.middle)) + set.shift;
}

template <Memory Space>
KH_INLINE WallImage image_near(const WallMeshView<Space>& walls, int set, const Sphere& sphere) {
  if (!walls.moves()) return {};
  return {set, shift_to_image(walls, walls.sets[set], walls.sets[set].path.at(sphere.time),
                              in_plane(sphere.centre))};
}

/// Calls visit(its walls, image) for each image that the sphere can meet.
template <Memory Space, class Visit>
KH_INLINE void for_each_image(const WallMeshView<Space>& walls, const Sphere& sphere, const Visit& visit) {
  const Index sets = greater(walls.sets.size, Index{1});
  KH_NO_UNROLL
  for (int set = 0; set < sets; ++set) {
    if (walls.moves() && walls.sets[set].tree_nodes == 0) continue;
    visit(walls.moves() ? walls.of(walls.sets[set]) : walls, image_near(walls, set, sphere));
  }
}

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
              contact.gap,
              contact.fraction,
              curvature_at(segment, contact, sphere.radius),
              contact.is_on_edge};
  if (image.set < 0) return touch;
  const Vec3 of_frame = walls.sets[image.set].path.acceleration(sphere.time);
  const Vec2 arm = in_plane(sphere.centre) - pose.centre;
  touch.velocity = in_space(pose.velocity_at(in_plane(sphere.centre)));
  touch.acceleration = in_space(in_plane(of_frame) + of_frame.z * left_of(arm) - square(pose.spin) * arm);
  touch.spin = pose.spin;
  return touch;
}

KH_INLINE Touch touch_on_end(const EndWalls& ends, bool is_back, const Sphere& sphere) {
  if (!ends.exist()) return {};
  return {.wall = ends.first_wall + (is_back ? 1 : 0),
          .centre = sphere.centre,
          .normal = {0, 0, is_back ? -1.0 : 1.0},
          .gap = (is_back ? ends.back - sphere.centre.z : sphere.centre.z - ends.front) - sphere.radius};
}

KH_INLINE Touch touch_on_nearer_end(const EndWalls& ends, const Sphere& sphere) {
  return touch_on_end(ends, sphere.centre.z - ends.front > ends.back - sphere.centre.z, sphere);
}

/// Every wall whose gap is below `margin`.
template <Memory Space>
KH_NOINLINE Touches walls_in_touch(const WallMeshView<Space>& walls, Sphere sphere, double margin) {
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

/// The nearest wall within `reach` of the centre, which may be behind it. If `facing` is given, only a wall
/// that faces alike counts.
template <Memory Space>
KH_NOINLINE Touch nearest_touch(const WallMeshView<Space>& walls, Sphere sphere, double reach,
                                Vec3 facing = {}) {
  if (facing.z != 0) return touch_on_end(walls.ends, facing.z < 0, sphere);
  const bool takes_any = dot(facing, facing) == 0;
  Contact nearest;
  WallImage its_image;
  for_each_image(walls, sphere, [&](const WallMeshView<Space>& some, const WallImage& image) {
    const Pose pose = image.pose(walls, sphere.time);
    for_each_contact(some, pose.to_own(in_plane(sphere.centre)), sphere.radius, reach,
                     [&](const Contact& contact, double distance) {
                       if (!takes_any && !face_alike(in_space(pose.turned(contact.normal)), facing)) return;
                       nearest = contact;
                       its_image = image;
                       reach = distance;
                     });
  });
  const Touch end = takes_any ? touch_on_nearer_end(walls.ends, sphere) : Touch{};
  return nearest.exists() && nearest.gap < end.gap ? touch_on_side(walls, its_image, nearest, sphere) : end;
}

/// A straight stretch of a sphere's way. Each moving wall sees it as straight in its own frame.
struct Chord {
  Vec3 path;
  double duration = 0;
  bool is_clear_of_sides = false;  ///< if the caller knows so
};

/// The first wall that the sphere touches along the chord, but for those that face like the `ignored`.
template <Memory Space>
KH_NOINLINE Touch first_touch(const WallMeshView<Space>& walls, Sphere sphere, Chord chord,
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

}  // namespace khamsin
