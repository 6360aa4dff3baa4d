// Where a sphere touches the walls: sides and ends alike, whether they move or not. All vectors are absolute,
// real and Cartesian. wall_queries.hpp finds the touches.
#pragma once

#include "particles/walls/side_contact.hpp"

namespace khamsin {

struct Sphere {
  Vec3 centre;
  double radius, time;
  Vec3 near;  ///< in a warp: a place in the grids from which to look for it

  template <Memory Space>
  KH_INLINE static Sphere at(WarpView<Space> warp, Vec3 in_grids, double radius, double time) {
    return {warp.at(in_grids, time).position, radius, time, in_grids};
  }
  KH_INLINE Sphere moved(Vec3 path, double duration) const {
    return {centre + path, radius, time + duration, near};
  }
  template <Memory Space>
  KH_INLINE Vec3 in_grids(WarpView<Space> warp) const {
    return warp.locate(centre, time, near).grid;
  }
};

/// Where some walls are in real space. In an annulus a block that slides along y turns about x.
struct WallPose {
  Pose pose;
  double angle_per_y;

  KH_INLINE Basis turn() const { return Basis::at_angle(angle_per_y * pose.offset.y); }
  KH_INLINE Vec3 turned(Vec3 own) const {
    return angle_per_y > 0 ? turn().to_cartesian(own) : pose.turned(own);
  }
  KH_INLINE Vec3 turned_back(Vec3 vector) const {
    return angle_per_y > 0 ? turn().from_cartesian(vector) : pose.turned_back(vector);
  }
  KH_INLINE Vec3 to_absolute(Vec3 own) const {
    return angle_per_y > 0 ? turned(own) : in_space(pose.to_absolute(in_plane(own)), own.z);
  }
  KH_INLINE Vec3 to_own(Vec3 position) const {
    return angle_per_y > 0 ? turned_back(position) : in_space(pose.to_own(in_plane(position)), position.z);
  }
  KH_INLINE Vec3 velocity_at(Vec3 position) const {
    return angle_per_y > 0 ? angle_per_y * pose.velocity.y * round_axis(position)
                           : in_space(pose.velocity_at(in_plane(position)));
  }
};

/// Of the surface on which a sphere's centre stays in touch with a wall. It is positive where the wall is
/// convex.
struct Curvature {
  Vec3 tangent;
  double along = 0, twist = 0,
         across = 0;  ///< the tensor in that tangent and the other. The last two need a warp

  KH_INLINE bool is_flat() const { return along == 0 && twist == 0 && across == 0; }
  /// How fast the normal turns under a sphere with this velocity.
  KH_INLINE Vec3 turning(Vec3 velocity, Vec3 normal) const {
    const Vec3 other = cross(normal, tangent);
    const double first = dot(velocity, tangent), second = dot(velocity, other);
    return (along * first + twist * second) * tangent + (twist * first + across * second) * other;
  }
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
  template <Memory Space>
  KH_INLINE WallPose real_pose(const WallMeshView<Space>& walls, double time) const {
    return {pose(walls, time), set < 0 ? 0.0 : walls.warp.angle_per_y()};
  }
};

struct Touch {
  int wall = -1;     ///< among `wall_names`; -1 if there is no touch
  int segment = -1;  ///< -1 on an end
  double s = 0;      ///< along the segment
  WallImage image;
  Vec3 centre, normal;    ///< of the sphere, and of the wall into the gas
  double z = 0;           ///< on a side: the grids' z of the touch
  double gap = HUGE_VAL;  ///< negative where sphere and wall overlap
  double fraction = 2;    ///< of a path, at its first touch
  Curvature curvature;
  bool is_on_edge = false;
  // Of the wall's frame, at the sphere's centre.
  Vec3 velocity, acceleration, spin;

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

/// A straight stretch of a sphere's way. Each moving wall sees it as straight in its own frame.
struct Chord {
  Vec3 path;
  double duration = 0;
  bool is_clear_of_sides = false;  ///< if the caller knows so
};

}  // namespace khamsin
