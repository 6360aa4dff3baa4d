// What a wall does to a particle that touches it.
#pragma once

#include "particles/settings.hpp"

namespace khamsin {

/// `WallSettings` as kernels take them.
struct WallLaw {
  WallModel model;
  DeviceView<const double> normal_restitution, tangential_restitution;
  double stick_below, modulus;
};

/// From the wall, in radians, for a velocity relative to it: 0 grazes, and pi / 2 is head-on.
KH_INLINE double impact_angle(Vec3 velocity, Vec3 normal) {
  return std::atan2(greater(-dot(velocity, normal), 0.0), norm(cross(velocity, normal)));
}

KH_INLINE double restitution_at(DeviceView<const double> table, double angle) {
  if (table.size == 1) return table[0];
  const double place = angle / (pi / 2) * static_cast<double>(table.size - 1);
  const Index below = lesser(static_cast<Index>(place), table.size - 2);
  return table[below] + (place - static_cast<double>(below)) * (table[below + 1] - table[below]);
}

/// The change in velocity of a hard sphere, whose `velocity` is relative to the wall. A measured normal
/// coefficient may pass 1 at grazing angles, but the sphere never leaves faster than it came.
KH_INLINE Vec3 rebound_impulse(Vec3 velocity, Vec3 normal, double normal_restitution,
                               double tangential_restitution) {
  const Vec3 towards = dot(velocity, normal) * normal;
  const Vec3 impulse =
      (tangential_restitution - 1.0) * (velocity - towards) - (1.0 + normal_restitution) * towards;
  if (normal_restitution <= 1.0 && tangential_restitution <= 1.0) return impulse;
  return lesser(norm(velocity) / norm(velocity + impulse), 1.0) * (velocity + impulse) - velocity;
}

/// The change in spin that comes with that impulse. Measured coefficients are not those of an impulse at the
/// point of contact alone, so the spin changes only as far as rolling, and only as far as the kinetic energy
/// does not rise.
KH_INLINE Vec3 rebound_spin(Vec3 velocity, Vec3 spin, Vec3 impulse, Vec3 normal, double diameter) {
  const Vec3 whole = -5.0 / diameter * cross(normal, impulse), after = velocity + impulse;
  if (dot(whole, whole) == 0) return {};
  const Vec3 slip = after - 0.5 * diameter * cross(spin, normal),
             slip_change = -0.5 * diameter * cross(whole, normal);
  const double to_rolling = clamped(-dot(slip, slip_change) / dot(slip_change, slip_change), 0.0, 1.0);
  // The share s adds (s^2 + 2 s along) |whole|^2 d^2 / 20 to the energy.
  const double along = dot(spin, whole) / dot(whole, whole);
  const double spare = 10.0 * greater(dot(velocity, velocity) - dot(after, after), 0.0) /
                       (square(diameter) * dot(whole, whole));
  return lesser(to_rolling, std::sqrt(square(along) + spare) - along) * whole;
}

/// Hertz's (1882) spring with the damping of Tsuji et al. (1992), per mass.
struct SoftContact {
  double stiffness = 0;  ///< times the root of the overlap
  double damping = 0;

  SoftContact() = default;
  KH_HOST_DEVICE SoftContact(double modulus, double restitution, double diameter, double mass)
      : stiffness(4.0 / 3.0 * modulus * std::sqrt(diameter / 2.0) / mass),
        damping(-std::sqrt(5.0) * std::log(restitution) /
                std::sqrt(square(std::log(restitution)) + pi * pi)) {}

  KH_INLINE double acceleration(double overlap, double normal_speed) const {
    if (overlap <= 0) return 0;
    const double spring = stiffness * std::sqrt(overlap);
    return spring * overlap - damping * std::sqrt(spring) * normal_speed;
  }

  /// About how long a contact with this much energy lasts.
  KH_INLINE double duration(double overlap, double normal_speed) const {
    const double twice_energy = square(normal_speed) + 0.8 * stiffness * std::pow(greater(overlap, 0.0), 2.5);
    return 3.2 * std::pow(square(square(stiffness)) * twice_energy, -0.1);
  }
};

/// One hit on a wall.
struct Impact {
  Index id;
  double time;
  Vec3 position, velocity, normal;  ///< the velocity is that before the hit
  Vec3 wall_velocity;
  double diameter;
  double along;  ///< a side's point number, with its fraction; on an end, the composite grid's cell
  int group, wall;
  bool deposited;

  KH_INLINE Vec3 relative_velocity() const { return velocity - wall_velocity; }
};

}  // namespace khamsin
