// A 3 by 3 matrix, by its columns.
#pragma once

#include "kernels/math/vector.hpp"

namespace khamsin {

struct Mat3 {
  Vec3 x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1};

  KH_INLINE Vec3 operator*(Vec3 v) const { return v.x * x + v.y * y + v.z * z; }
  KH_INLINE Vec3 transposed_times(Vec3 v) const { return {dot(x, v), dot(y, v), dot(z, v)}; }
  KH_INLINE double determinant() const { return dot(x, cross(y, z)); }
  /// They take the normal of a face, as long as its area, to that of the face's image.
  KH_INLINE Mat3 cofactors() const { return {cross(y, z), cross(z, x), cross(x, y)}; }
  /// The vector that it takes to `v`.
  KH_INLINE Vec3 solve(Vec3 v) const { return (1.0 / determinant()) * cofactors().transposed_times(v); }
  /// It lengthens no vector by more than this factor (Gershgorin's bound).
  KH_INLINE double largest_stretch() const {
    const double xy = std::abs(dot(x, y)), xz = std::abs(dot(x, z)), yz = std::abs(dot(y, z));
    return std::sqrt(greater(greater(dot(x, x) + xy + xz, dot(y, y) + xy + yz), dot(z, z) + xz + yz));
  }
};

}  // namespace khamsin
