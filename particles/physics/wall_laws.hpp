// What a wall does to a particle that touches it.
#pragma once

#include "kernels/device/buffer.hpp"
#include "kernels/formulas/expression.hpp"
#include "particles/physics/bons.hpp"

namespace khamsin {

enum class WallModel { stick, rebound, soft, bons };

/// What a wall model needs besides its tables.
struct WallSurface {
  WallModel model = WallModel::rebound;
  double stick_below = 0;  ///< normal speed
  double modulus = 0;      ///< the effective Young's modulus of a soft contact
  double friction = -1;    ///< Coulomb's coefficient; negative where a tangential restitution holds instead
  double roughness = 0;    ///< the standard deviation of the wall's angle, in radians
  double scatter = 0;      ///< the standard deviation of the restitution
  Bons bons{};
  bool sticks_by_chance = false;

  KH_INLINE bool is_random() const { return roughness > 0 || scatter > 0 || sticks_by_chance; }
  KH_INLINE bool holds_slow_particles() const {
    return model == WallModel::stick || stick_below > 0 ||
           (model == WallModel::bons && bons.surface_energy > 0);
  }
};

/// A wall's surface with its tables of restitution, as kernels take them.
struct WallLaw : WallSurface {
  DeviceView<const double> normal_restitution, tangential_restitution;
  /// The chance of sticking, in which the speed, the angle, the diameter and the temperatures of grain and
  /// wall take the places of x, y, z, t and the wall distance. The wall's temperature is an ordinary formula.
  DeviceView<const Instruction> stick = {}, wall_temperature = {};
};

/// From the wall, in radians, for a velocity relative to it: 0 grazes, and pi / 2 is head-on.
KH_INLINE double impact_angle(Vec3 velocity, Vec3 normal) {
  return std::atan2(greater(-dot(velocity, normal), 0.0), norm(cross(velocity, normal)));
}

KH_INLINE double restitution_at(DeviceView<const double> table, double angle) {
  if (table.size == 1) return table[0];
  const double position = angle / (pi / 2) * static_cast<double>(table.size - 1);
  const Index below = lesser(static_cast<Index>(position), table.size - 2);
  return table[below] + (position - static_cast<double>(below)) * (table[below + 1] - table[below]);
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

/// What a parcel of a group with a concentration stands for. Both are 0 if it was released before format 3.
struct RealDust {
  double mass, release_time;
};

/// One hit on a wall. Its position and its vectors are given as a particle stores them.
struct Impact {
  Index id;
  Index bounce;  ///< counts the particle's hits from 0
  double time;
  Vec3 position, velocity, normal;  ///< the velocity is that before the hit
  Vec3 wall_velocity;
  double diameter, temperature;
  double along;  ///< a side's point number, with its fraction; on an end, the composite grid's cell
  RealDust dust;
  Index earlier;    ///< the slot in the log of the particle's hit before, or -1
  int group, wall;  ///< the wall is -1 for a hit that has been withdrawn
  bool deposited;

  KH_INLINE Vec3 relative_velocity() const { return velocity - wall_velocity; }
};

}  // namespace khamsin
