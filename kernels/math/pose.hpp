// Rigid motion in the plane.
#pragma once

#include "kernels/math/vector.hpp"

namespace khamsin {

/// Where a frame lies. Positions and vectors are absolute, or the frame's own.
struct Placement {
  Vec2 axis{1, 0};  ///< its own x axis
  Vec2 offset;      ///< its own origin

  KH_INLINE Vec2 turned(Vec2 own) const { return own.x * axis + own.y * left_of(axis); }
  KH_INLINE Vec2 turned_back(Vec2 absolute) const { return {dot(axis, absolute), cross(axis, absolute)}; }
  KH_INLINE Vec3 turned(Vec3 own) const { return in_space(turned(in_plane(own)), own.z); }
  KH_INLINE Vec3 turned_back(Vec3 absolute) const {
    return in_space(turned_back(in_plane(absolute)), absolute.z);
  }
  KH_INLINE Vec2 to_absolute(Vec2 own) const { return offset + turned(own); }
  KH_INLINE Vec2 to_own(Vec2 absolute) const { return turned_back(absolute - offset); }
};

/// A frame's placement and velocity at one instant.
struct Pose : Placement {
  Vec2 centre, velocity;  ///< of the point about which it turns
  double spin = 0;

  /// `state` has the centre's x and y and the angle. `pivot` is the centre in the frame's own coordinates.
  KH_INLINE static Pose of(Vec2 pivot, Vec3 state, Vec3 rates) {
    Pose pose{{{std::cos(state.z), std::sin(state.z)}}, in_plane(state), in_plane(rates), rates.z};
    pose.offset = pose.centre - pose.turned(pivot);
    return pose;
  }
  KH_INLINE Vec2 velocity_at(Vec2 absolute) const { return velocity + spin * left_of(absolute - centre); }
};

/// A frame's motion through one step, as the cubic between its states and their rates at the two ends.
struct FramePath {
  Vec2 pivot;
  double start = 0, over_length = 0;
  Vec3 first, first_rates, second_order, third_order;  ///< the last two are rates too

  static FramePath between(Vec2 pivot, const double (&times)[2], const Vec3 (&states)[2],
                           const Vec3 (&rates)[2]) {
    if (times[1] <= times[0]) return {pivot, times[0], 0, states[0], rates[0]};
    const double over_length = 1 / (times[1] - times[0]);
    const Vec3 mean = over_length * (states[1] - states[0]);
    return {pivot,
            times[0],
            over_length,
            states[0],
            rates[0],
            3.0 * mean - 2.0 * rates[0] - rates[1],
            rates[0] + rates[1] - 2.0 * mean};
  }
  KH_INLINE Pose at(double time) const {
    const double s = (time - start) * over_length;
    return Pose::of(pivot, first + (time - start) * (first_rates + s * (second_order + s * third_order)),
                    first_rates + s * (2.0 * second_order + 3.0 * s * third_order));
  }
  /// The centre's acceleration as x and y, and the angular acceleration as z.
  KH_INLINE Vec3 acceleration(double time) const {
    return over_length * (2.0 * second_order + 6.0 * (time - start) * over_length * third_order);
  }
};

}  // namespace khamsin
