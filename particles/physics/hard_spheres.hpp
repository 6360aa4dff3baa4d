// The impact of two hard spheres, or of one on a wall, with Coulomb's friction (Tsuji et al. 1987).
#pragma once

#include "kernels/math/vector.hpp"

namespace khamsin {

struct ContactLaw {
  double restitution = 1, friction = 0;

  /// The impulse on the first body over the reduced mass. The normal points towards that body, and `slip` is
  /// the velocity of its surface at the contact, relative to the other's. It slides, or else leaves rolling.
  KH_INLINE Vec3 impulse(Vec3 slip, Vec3 normal) const {
    const double approach = -dot(slip, normal);
    if (approach <= 0) return {};
    const Vec3 sliding = slip + approach * normal;
    const double push = (1.0 + restitution) * approach, speed = norm(sliding);
    return push * normal - (speed > 0 ? lesser(friction * push / speed, 2.0 / 7.0) : 0.0) * sliding;
  }
};

/// Of the sphere's surface where a body touches it. The normal points from there to its centre.
KH_INLINE Vec3 velocity_at_contact(Vec3 velocity, Vec3 spin, double diameter, Vec3 normal) {
  return velocity - 0.5 * diameter * cross(spin, normal);
}

/// The spin that an impulse at the contact point adds, given the change of velocity that it causes.
KH_INLINE Vec3 change_of_spin(Vec3 change_of_velocity, double diameter, Vec3 normal) {
  return -5.0 / diameter * cross(normal, change_of_velocity);
}

}  // namespace khamsin
