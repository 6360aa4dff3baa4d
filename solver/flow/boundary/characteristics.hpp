// Small changes of state at a boundary, as the waves that cross it carry them.
#pragma once

#include "solver/flow/equations/equations.hpp"

namespace khamsin {

struct Waves {
  double sound_out, sound_in;  ///< dp + rho c du_n, and dp - rho c du_n
  double entropy;              ///< d rho - dp / c^2
  Vec3 shear;                  ///< the change of tangential velocity
};

struct Characteristics {
  const GasProperties& gas;
  Primitive state;
  Vec3 normal;  ///< a unit vector out of the gas
  Vec3 side_velocity;
  double sound_speed = gas.sound_speed(state.temperature), impedance = state.density * sound_speed;

  /// Out through the side.
  KH_INLINE double crossing_speed(Vec3 velocity) const { return dot(velocity - side_velocity, normal); }
  KH_INLINE double mach() const { return crossing_speed(state.velocity) / sound_speed; }

  KH_INLINE Waves split(double density, Vec3 velocity, double pressure) const {
    const double normal_part = dot(velocity, normal);
    return {pressure + impedance * normal_part, pressure - impedance * normal_part,
            density - pressure / square(sound_speed), velocity - normal_part * normal};
  }

  KH_INLINE Waves split(const Conserved& change) const {
    const Vec3 u = state.velocity;
    const double pressure =
        (gas.gamma - 1.0) * (change.energy - dot(u, change.momentum) + 0.5 * dot(u, u) * change.mass);
    return split(change.mass, (1.0 / state.density) * (change.momentum - change.mass * u), pressure);
  }

  KH_INLINE Conserved join(const Waves& waves) const {
    const Vec3 u = state.velocity;
    const double pressure = 0.5 * (waves.sound_out + waves.sound_in),
                 density = waves.entropy + pressure / square(sound_speed);
    const Vec3 momentum =
        density * u +
        state.density * (waves.shear + 0.5 * (waves.sound_out - waves.sound_in) / impedance * normal);
    return {density, momentum, pressure / (gas.gamma - 1.0) + dot(u, momentum) - 0.5 * dot(u, u) * density};
  }
};

}  // namespace khamsin
