// Small vectors for the plane and for space.
#pragma once

#include "kernels/portability/portability.hpp"

namespace khamsin {

struct Vec2 {
  double x = 0, y = 0;
  KH_INLINE double& operator[](int axis) { return axis == 0 ? x : y; }
  KH_INLINE double operator[](int axis) const { return axis == 0 ? x : y; }
};

KH_INLINE Vec2 operator+(Vec2 a, Vec2 b) { return {a.x + b.x, a.y + b.y}; }
KH_INLINE Vec2 operator-(Vec2 a, Vec2 b) { return {a.x - b.x, a.y - b.y}; }
KH_INLINE Vec2 operator*(double s, Vec2 a) { return {s * a.x, s * a.y}; }
KH_INLINE Vec2& operator+=(Vec2& a, Vec2 b) { return a = a + b; }
KH_INLINE Vec2& operator-=(Vec2& a, Vec2 b) { return a = a - b; }
KH_INLINE double dot(Vec2 a, Vec2 b) { return a.x * b.x + a.y * b.y; }
KH_INLINE double cross(Vec2 a, Vec2 b) { return a.x * b.y - a.y * b.x; }
KH_INLINE double norm(Vec2 a) { return std::sqrt(dot(a, a)); }
KH_INLINE Vec2 unit(Vec2 a) { return (1.0 / norm(a)) * a; }
/// `a` turned a quarter turn anticlockwise.
KH_INLINE Vec2 left_of(Vec2 a) { return {-a.y, a.x}; }

/// Only the fluxes of mixed precision take floats.
template <class Real>
struct Vec3Of {
  Real x = 0, y = 0, z = 0;
  KH_INLINE Real& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
  KH_INLINE Real operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  template <class Other>
  KH_INLINE Vec3Of<Other> as() const {
    return {static_cast<Other>(x), static_cast<Other>(y), static_cast<Other>(z)};
  }

  KH_INLINE friend Vec3Of operator+(Vec3Of a, Vec3Of b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  KH_INLINE friend Vec3Of operator-(Vec3Of a, Vec3Of b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  KH_INLINE friend Vec3Of operator*(Real s, Vec3Of a) { return {s * a.x, s * a.y, s * a.z}; }
  KH_INLINE friend Real dot(Vec3Of a, Vec3Of b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
};

using Vec3 = Vec3Of<double>;

KH_INLINE Vec3& operator+=(Vec3& a, Vec3 b) { return a = a + b; }
KH_INLINE Vec3& operator-=(Vec3& a, Vec3 b) { return a = a - b; }
KH_INLINE Vec3 cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
KH_INLINE double norm(Vec3 a) { return std::sqrt(dot(a, a)); }
KH_INLINE Vec3 unit(Vec3 a) { return (1.0 / norm(a)) * a; }
/// The unit vector along x, y or z.
KH_INLINE Vec3 along_axis(int axis) {
  return {axis == 0 ? 1.0 : 0.0, axis == 1 ? 1.0 : 0.0, axis == 2 ? 1.0 : 0.0};
}

KH_INLINE Vec2 in_plane(Vec3 a) { return {a.x, a.y}; }
KH_INLINE Vec3 in_space(Vec2 a, double z = 0.0) { return {a.x, a.y, z}; }

}  // namespace khamsin
