// From the touch of a point in the grids to that of a sphere in real space.
#pragma once

#include "particles/walls/extruded_touch.hpp"

namespace khamsin::warped {

/// A sphere, and its centre in the grids.
struct Site {
  WarpedPoint at;
  double radius, time;
  Vec3 shift;  ///< by whole periods, to where the walls have their images

  template <Memory Space>
  KH_INLINE static Site of(const WallMeshView<Space>& walls, const Sphere& sphere) {
    const WarpedPoint at = walls.warp.locate(sphere.centre, sphere.time, sphere.near);
    const Vec2 plane = in_plane(at.grid);
    return {at, sphere.radius, sphere.time,
            in_space(walls.periodicity.nearest_shift(walls.periodicity.reduce(plane) - plane))};
  }
  KH_INLINE Sphere point() const { return {at.grid + shift, 0, time}; }
  /// A real distance from it is at most this many times as long in the plane of the grids.
  KH_INLINE double scale() const {
    return Mat3{at.gradient({1, 0, 0}), at.gradient({0, 1, 0}), {}}.largest_stretch();
  }
};

/// From the wall's curvature in the grids, and the change of the warp's slopes along the wall. `touch` is
/// still that in the grids.
template <Memory Space>
KH_NOINLINE Curvature real_curvature(const WallMeshView<Space>& walls, const WarpedPoint& foot, double time,
                                     const Touch& touch, double radius) {
  const Vec3 across = foot.gradient(touch.normal), normal = unit(across);
  const Vec3 first = touch.is_on_end() ? Vec3{1, 0, 0} : touch.curvature.tangent,
             second = cross(touch.normal, first);
  const double step = 1e-6 * walls.longest_path;
  const WarpedPoint along_first = walls.warp.at(foot.grid + step * first, time),
                    along_second = walls.warp.at(foot.grid + step * second, time);
  const auto bend = [&](const WarpedPoint& beside, Vec3 direction) {
    const double found = dot(foot.to_real(direction) - beside.to_real(direction), normal) / step;
    return std::abs(found) < HUGE_VAL ? found : 0.0;  // the warp may have no value beyond the grids
  };
  const double length = norm(foot.to_real(first));
  const Vec3 tangent = 1.0 / length * foot.to_real(first);
  const double shear = dot(foot.to_real(second), tangent),
               width = dot(foot.to_real(second), cross(normal, tangent));
  const double along = (bend(along_first, first) + touch.curvature.along / norm(across)) / square(length),
               mixed = bend(along_first, second) / length,
               other =
                   (bend(along_second, second) - 2.0 * shear * mixed + square(shear) * along) / square(width);
  const auto offset = [&](double of_wall) { return of_wall / greater(1.0 + of_wall * radius, 0.01); };
  return {tangent, touch.is_on_edge ? along : offset(along), (mixed - shear * along) / width, offset(other)};
}

/// Puts a point of the grids on the touch's wall, and gives the touch its normal and its place there.
template <Memory Space>
KH_INLINE Vec3 project_on_wall(const WallMeshView<Space>& walls, const Site& site, Vec3 point, Touch& touch) {
  if (touch.is_on_end()) return {point.x, point.y, touch.normal.z > 0 ? walls.ends.front : walls.ends.back};
  const Pose pose = touch.image.pose(walls, site.time);
  const Contact contact =
      foot_on(walls.segments[touch.segment], pose.to_own(in_plane(point + site.shift)), 0, 1);
  touch.s = clamped(contact.s, 0.0, 1.0);
  touch.normal = in_space(pose.turned(contact.normal));
  touch.curvature.tangent = in_space(left_of(in_plane(touch.normal)));
  touch.z = point.z;
  return point - contact.gap * touch.normal;
}

/// `touch` is that of the site's `point`. The warp tilts the normals, so the sphere's foot lies a little to
/// one side of the point's.
template <Memory Space>
KH_NOINLINE Touch in_real_space(const WallMeshView<Space>& walls, const Site& site, Touch touch,
                                bool with_curvature) {
  WarpedPoint foot = site.at;
  Vec3 normal = unit(foot.gradient(touch.normal));
  double distance = touch.gap / norm(foot.gradient(touch.normal));
  const double relaxation = 1.0 / (1.0 + greater(touch.gap * touch.curvature.along, 0.0));
  Vec3 step = foot.to_grid(-distance * normal);
  const int rounds = !touch.is_on_edge && std::abs(distance) < 3.0 * site.radius ? 8 : 0;
  KH_NO_UNROLL
  for (int round = 0; round < rounds; ++round) {
    foot = walls.warp.at(project_on_wall(walls, site, foot.grid + step, touch), site.time);
    normal = unit(foot.gradient(touch.normal));
    distance = dot(site.at.position - foot.position, normal);
    const Vec3 aside = site.at.position - foot.position - distance * normal;
    if (!(norm(aside) > 1e-7 * site.radius)) break;
    step = relaxation * foot.to_grid(aside);
  }
  if (with_curvature) touch.curvature = real_curvature(walls, foot, site.time, touch, site.radius);
  const Vec3 centre = site.at.position;
  const double angle_per_y = walls.warp.angle_per_y(), rate = angle_per_y * touch.velocity.y;
  touch.centre = centre;
  touch.normal = normal;
  touch.gap = distance - site.radius;
  touch.spin = {-rate, 0, 0};
  touch.velocity = rate * round_axis(centre);
  touch.acceleration =
      angle_per_y * touch.acceleration.y * round_axis(centre) + cross(touch.spin, touch.velocity);
  return touch;
}

}  // namespace khamsin::warped
