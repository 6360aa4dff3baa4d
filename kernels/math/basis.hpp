#pragma once

#include "kernels/math/vector.hpp"

namespace khamsin {

/// The axial, tangential and radial directions at an angle about x, which counts from z towards y. At the
/// angle 0 they are x, y and z.
struct Basis {
  double cosine = 1, sine = 0;

  KH_INLINE static Basis at_angle(double angle) { return {std::cos(angle), std::sin(angle)}; }
  KH_INLINE Basis inverse() const { return {cosine, -sine}; }
  /// Its `to_cartesian` takes components in this basis to those in the other.
  KH_INLINE Basis relative_to(Basis other) const {
    return {cosine * other.cosine + sine * other.sine, sine * other.cosine - cosine * other.sine};
  }
  KH_INLINE Vec3 to_cartesian(Vec3 v) const {
    return {v.x, cosine * v.y + sine * v.z, cosine * v.z - sine * v.y};
  }
  KH_INLINE Vec3 from_cartesian(Vec3 v) const { return inverse().to_cartesian(v); }
};

/// The velocity of a point that turns about x, as that angle grows at a unit rate.
KH_INLINE Vec3 round_axis(Vec3 position) { return {0, position.z, -position.y}; }

}  // namespace khamsin
