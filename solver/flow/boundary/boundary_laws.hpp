// What each type of boundary does at one point. Normals are unit vectors out of the gas.
#pragma once

#include "solver/flow/equations.hpp"
#include "solver/flow/settings.hpp"

namespace khamsin {

/// Density stays, from continuity. An adiabatic wall keeps the energy too, and its flux has no conduction.
KH_INLINE Primitive on_no_slip_wall(const GasProperties& gas, Primitive state, const BoundaryValues& wall,
                                    bool adiabatic) {
  const double lost = 0.5 * (dot(state.velocity, state.velocity) - dot(wall.velocity, wall.velocity));
  return {state.density, wall.velocity,
          adiabatic ? state.temperature + lost * gas.over_heat_capacity_v : wall.temperature};
}

/// The normal velocity is reflected as sound, which leaves the wave that runs into the wall unchanged.
KH_INLINE Primitive on_slip_wall(const GasProperties& gas, Primitive state, Vec3 normal) {
  const double speed = dot(state.velocity, normal), compression = speed / gas.sound_speed(state.temperature);
  return {state.density * (1.0 + compression), state.velocity - speed * normal,
          state.temperature * (1.0 + (gas.gamma - 1.0) * compression)};
}

/// What a wall does not let through.
enum class Insulation { none, heat, heat_and_shear };

/// The flux through the face of a wall that has some.
KH_INLINE Conserved insulated_flux(const GasProperties& gas, const Primitive& state, Conserved flux,
                                   Vec3 normal, Insulation insulation) {
  if (insulation == Insulation::heat_and_shear) flux.momentum = dot(flux.momentum, normal) * normal;
  flux.energy = dot(state.velocity, flux.momentum) +
                flux.mass * (gas.energy(state) - dot(state.velocity, state.velocity));
  return flux;
}

/// A small change of state, as the waves that cross a boundary carry it.
struct Waves {
  double sound_out, sound_in;  ///< dp + rho c du_n, and dp - rho c du_n
  double entropy;              ///< d rho - dp / c^2
  Vec3 shear;                  ///< the change of tangential velocity
};

class Characteristics {
 public:
  KH_HOST_DEVICE Characteristics(const GasProperties& gas, const Primitive& state, Vec3 normal)
      : gas_(gas),
        state_(state),
        normal_(normal),
        sound_speed_(gas.sound_speed(state.temperature)),
        impedance_(state.density * sound_speed_) {}

  KH_INLINE double mach() const { return dot(state_.velocity, normal_) / sound_speed_; }
  KH_INLINE double sound_speed() const { return sound_speed_; }

  KH_INLINE Waves split(double density, Vec3 velocity, double pressure) const {
    const double normal_part = dot(velocity, normal_);
    return {pressure + impedance_ * normal_part, pressure - impedance_ * normal_part,
            density - pressure / square(sound_speed_), velocity - normal_part * normal_};
  }

  KH_INLINE Waves split(const Conserved& change) const {
    const Vec3 u = state_.velocity;
    const double pressure =
        (gas_.gamma - 1.0) * (change.energy - dot(u, change.momentum) + 0.5 * dot(u, u) * change.mass);
    return split(change.mass, (1.0 / state_.density) * (change.momentum - change.mass * u), pressure);
  }

  KH_INLINE Conserved join(const Waves& waves) const {
    const Vec3 u = state_.velocity;
    const double pressure = 0.5 * (waves.sound_out + waves.sound_in),
                 density = waves.entropy + pressure / square(sound_speed_);
    const Vec3 momentum =
        density * u +
        state_.density * (waves.shear + 0.5 * (waves.sound_out - waves.sound_in) / impedance_ * normal_);
    return {density, momentum, pressure / (gas_.gamma - 1.0) + dot(u, momentum) - 0.5 * dot(u, u) * density};
  }

  /// The waves that would bring the state to what the boundary asks for.
  KH_INLINE Waves shortfall(BoundaryType type, const BoundaryValues& target) const {
    const double pressure = target.pressure - gas_.pressure(state_);
    if (type == BoundaryType::outflow) return {0.0, pressure, 0.0, {}};
    const Vec3 velocity = target.velocity - state_.velocity;
    if (type == BoundaryType::inflow && mach() > -1.0) {  // the pressure is left to the gas inside
      return split(state_.density * (1.0 - target.temperature / state_.temperature), velocity, 0.0);
    }
    return split(target.pressure / (gas_.gas_constant * target.temperature) - state_.density, velocity,
                 pressure);
  }

 private:
  const GasProperties& gas_;
  Primitive state_;
  Vec3 normal_;
  double sound_speed_, impedance_;
};

/// The time derivative on an open side: waves that leave keep theirs, and waves that enter relax to the
/// target. An outflow relaxes over the block's `depth`, slowly enough to let sound out; the others over the
/// `spacing`. A `rigid` inflow reflects all sound, which would otherwise add to its turbulence.
KH_INLINE Conserved open_boundary_rate(const Characteristics& at, BoundaryType type,
                                       const BoundaryValues& target, const Conserved& rate, double spacing,
                                       double depth, bool rigid) {
  const double mach = at.mach();
  const double relaxation =
      at.sound_speed() *
      (type == BoundaryType::outflow ? 0.5 * (1.0 - lesser(mach * mach, 1.0)) / depth : 0.8 / spacing);
  const Waves shortfall = at.shortfall(type, target);
  Waves waves = at.split(rate);
  if (mach < 1.0) waves.sound_in = relaxation * shortfall.sound_in;
  if (rigid && mach > -1.0) waves.sound_in = waves.sound_out + 2.0 * relaxation * shortfall.sound_in;
  if (mach < -1e-9 ||
      type == BoundaryType::inflow) {  // not at round-off, where the stream runs along the side
    waves.entropy = relaxation * shortfall.entropy;
    waves.shear = relaxation * shortfall.shear;
  }
  if (mach <= -1.0) waves.sound_out = relaxation * shortfall.sound_out;
  return at.join(waves);
}

}  // namespace khamsin
