// How a sphere moves towards a wall that it touches or is about to touch.
#pragma once

#include "particles/physics/integrator.hpp"
#include "particles/walls/wall_queries.hpp"

namespace khamsin {

/// A hop below this height is no flight, and its end no hit. So a sphere comes to rest after a number of hits
/// that does not depend on the step. For a grain of 10 um the height is that of an atom.
KH_INLINE double lowest_hop(double diameter, double longest_path) {
  return diameter > 0 ? greater(1e-5 * diameter, 1e-8 * longest_path) : 1e-6 * longest_path;
}

struct NormalMotion {
  double speed;     ///< away from the wall, and relative to it
  double pressing;  ///< the acceleration towards the wall that the sphere would have at a speed of 0
  double decay;

  KH_INLINE static NormalMotion at(const Touch& touch, const RelaxingValue<Vec3>& velocity) {
    const Vec3 relative = velocity.value - touch.velocity;
    const double speed = dot(relative, touch.normal);
    const Vec3 apparent = touch.acceleration + 2.0 * cross(touch.spin, relative);
    return {speed,
            dot(apparent - velocity.tendency.rate, touch.normal) - velocity.tendency.decay * speed -
                dot(relative, touch.curvature.turning(relative, touch.normal)),
            velocity.tendency.decay};
  }

  /// Whether forces or drag would stop it within this distance.
  KH_INLINE bool stops_within(double height) const {
    return square(speed) <= 2.0 * std::abs(pressing) * height || std::abs(speed) <= decay * height;
  }
};

/// The plane on which a sphere's centre lies at a touch, as it moves with its wall.
template <Memory Space>
class TouchPlane {
 public:
  struct Distance {
    double height, approach;
  };

  KH_HOST_DEVICE TouchPlane(const WallMeshView<Space>& walls, const Touch& touch, double time)
      : walls_(walls), image_(touch.image) {
    const WallPose pose = image_.real_pose(walls, time);
    centre_ = pose.to_own(touch.centre);
    normal_ = pose.turned_back(touch.normal);
  }

  KH_INLINE Distance distance(double time, Vec3 position, Vec3 velocity) const {
    const WallPose pose = image_.real_pose(walls_, time);
    return {dot(pose.to_own(position) - centre_, normal_),
            dot(pose.velocity_at(position) - velocity, pose.turned(normal_))};
  }

  /// How long the sphere's own curved path takes to pass the plane, or else the interval's length. Newton's
  /// method starts from the far end, as the path may begin on the plane after a bounce.
  KH_INLINE double time_to_reach(const Sphere& sphere, const RelaxingValue<Vec3>& velocity,
                                 TimeInterval over) const {
    double clear = 0, sunk = over.length, time = sunk;
    for (int iteration = 0; iteration < 60 && clear < sunk; ++iteration) {
      RelaxingValue<Vec3> then = velocity;
      const Vec3 position = sphere.centre + then.drift({time, over.exponential});
      const auto [height, approach] = distance(sphere.time + time, position, then.value);
      (height < 0 ? sunk : clear) = time;
      const double next = approach > 0 ? time + height / approach : -1;
      if (std::abs(next - time) <= 1e-8 * time) return lesser(next, over.length);
      time = next > clear && next < sunk ? next : 0.5 * (clear + sunk);
    }
    return time;
  }

 private:
  const WallMeshView<Space>& walls_;
  WallImage image_;
  Vec3 centre_, normal_;
};

}  // namespace khamsin
