// What each type of open side does at one point. Waves that leave keep their time derivative, and each
// function sets that of the waves that enter: it follows the target's own change, and relaxes what is still
// short.
#pragma once

#include "kernels/schemes/closures.hpp"
#include "solver/flow/boundary/characteristics.hpp"
#include "solver/flow/equations/settings.hpp"

namespace khamsin {

struct OpenSideTarget {
  BoundaryValues value, rate{{}, 0, 0};
  Vec3 eddy, eddy_rate;  ///< the inflow's turbulence
  bool is_unsteady = false, has_eddies = false;
  double spacing = 0;  ///< across the side
  double relaxation_per_length = 0;
  Primitive inside;        ///< a shock's thickness from the side
  BoundaryValues level;    ///< the state that has no gradient across the side
  double diffusivity = 0;  ///< the larger of momentum's and heat's

  KH_INLINE double diffusive_relaxation() const { return 2.0 * diffusivity / square(spacing); }
  /// Within about a cell.
  KH_INLINE double tight_relaxation(const Characteristics& at) const {
    return at.sound_speed * (0.8 / spacing);
  }
  /// Slowly enough to let sound out.
  KH_INLINE double loose_relaxation(const Characteristics& at) const {
    constexpr double near_sonic = 0.1;  // at 0 the pressure could never be reached
    return lesser(at.sound_speed * relaxation_per_length * greater(1.0 - square(at.mach()), near_sonic),
                  tight_relaxation(at));
  }
};

/// Not at round-off, where the stream runs along the side.
KH_INLINE bool is_entering(const Characteristics& at) { return at.mach() < -1e-9; }

/// Diffusion needs conditions for the waves that leave too. This is their weight: 1 where diffusion is fast
/// across a cell, and 0 in a coarse cell, where the filter and the stream do their work.
KH_INLINE double weight_of_diffusion(const Characteristics& at, const OpenSideTarget& target) {
  const double flushing = (0.08 + 2.0 * greater(at.mach(), 0.0)) * at.sound_speed / target.spacing;
  return square(target.diffusive_relaxation()) / (square(target.diffusive_relaxation()) + square(flushing));
}

/// Draws the temperature and the velocity along the side to a far field's values, or else to those without
/// gradients.
KH_INLINE void hold_diffusion(const Characteristics& at, BoundaryType type, const OpenSideTarget& target,
                              Waves& waves) {
  const bool is_given = type == BoundaryType::farfield;
  const BoundaryValues state = is_given ? target.value : target.level,
                       rate = is_given ? target.rate : BoundaryValues{{}, 0, 0};
  const double relaxation = target.diffusive_relaxation(), weight = weight_of_diffusion(at, target),
               warming = relaxation * (state.temperature - at.state.temperature) + rate.temperature;
  const Waves wanted = at.split(-at.state.density * warming / at.state.temperature,
                                relaxation * (state.velocity - at.state.velocity) + rate.velocity, 0.0);
  waves.entropy += weight * (wanted.entropy - waves.entropy);
  waves.shear += weight * (wanted.shear - waves.shear);
}

/// Takes the sound that leaves from continuity, which has no viscous term.
KH_INLINE void keep_continuity(const Characteristics& at, const OpenSideTarget& target, double density_rate,
                               bool is_rigid, Waves& waves) {
  const double shortfall =
      weight_of_diffusion(at, target) *
      (square(at.sound_speed) * (density_rate - waves.entropy) - 0.5 * (waves.sound_out + waves.sound_in));
  waves.sound_out += is_rigid ? shortfall : 2.0 * shortfall;
  waves.sound_in += is_rigid ? shortfall : 0.0;
}

/// What the flux through the side falls short of the target's is added, so the gas inside gets exactly that.
/// Fixing the state would turn the ripples that run ahead of a shock into an error in the whole stream.
KH_INLINE Conserved supersonic_inflow_source(const Characteristics& at, const OpenSideTarget& target) {
  const BoundaryValues& value = target.value;
  const Primitive wanted{value.pressure / (at.gas.gas_constant * value.temperature),
                         value.velocity + target.eddy, value.temperature};
  const Vec3 face = 1.0 / (boundary_weight(0) * target.spacing) * at.normal;
  return inviscid_flux(at.gas, at.state, face) - inviscid_flux(at.gas, wanted, face) -
         dot(at.side_velocity, face) * (to_conserved(at.gas, at.state) - to_conserved(at.gas, wanted));
}

KH_INLINE void hold_far_field(const Characteristics& at, const OpenSideTarget& target, Waves& waves) {
  const BoundaryValues &value = target.value, &rate = target.rate;
  const double relaxation = target.tight_relaxation(at),
               density = value.pressure / (at.gas.gas_constant * value.temperature);
  const Waves wanted =
      at.split(relaxation * (density - at.state.density) +
                   density * (rate.pressure / value.pressure - rate.temperature / value.temperature),
               relaxation * (value.velocity + target.eddy - at.state.velocity) + rate.velocity,
               relaxation * (value.pressure - at.gas.pressure(at.state)) + rate.pressure);
  if (at.mach() < 1.0) waves.sound_in = wanted.sound_in;
  if (is_entering(at)) {
    waves.entropy = wanted.entropy;
    waves.shear = wanted.shear;
  }
}

/// An inflow's velocity across the side is held rigidly while it varies, so that it has no lag.
KH_INLINE bool is_held_rigidly(const Characteristics& at, const OpenSideTarget& target) {
  constexpr double least_variation = 1e-3;
  return target.has_eddies || std::abs(dot(target.rate.velocity, at.normal)) >
                                  least_variation * target.loose_relaxation(at) * norm(target.value.velocity);
}

/// The pressure is left to the gas inside. A steady velocity across the side is held loosely, so that sound
/// leaves.
KH_INLINE void hold_inflow(const Characteristics& at, const OpenSideTarget& target, Waves& waves) {
  const BoundaryValues &value = target.value, &rate = target.rate;
  const double relaxation = target.tight_relaxation(at), temperature = at.state.temperature;
  const Waves wanted =
      at.split(at.state.density *
                   (relaxation * (1.0 - value.temperature / temperature) - rate.temperature / temperature),
               relaxation * (value.velocity + target.eddy - at.state.velocity) + rate.velocity, 0.0);
  const double loose = target.loose_relaxation(at);
  if (at.mach() < 1.0) {
    waves.sound_in =
        is_held_rigidly(at, target)
            ? waves.sound_out + 2.0 * wanted.sound_in
            : at.impedance * dot(loose * (at.state.velocity - value.velocity) - rate.velocity, at.normal);
  }
  waves.entropy = wanted.entropy;
  waves.shear = wanted.shear;
}

/// The entropy and the direction are held tightly, which makes no sound. The total pressure is held loosely,
/// unless it varies in time: a wake would then pass before it had been made.
KH_INLINE void hold_total_inflow(const Characteristics& at, const OpenSideTarget& target, Waves& waves) {
  const GasProperties& gas = at.gas;
  const BoundaryValues& total = target.value;
  const Vec3 direction = dot(total.velocity, total.velocity) > 0 ? total.velocity : -1.0 * at.normal;
  const double speed = greater(dot(at.state.velocity - target.eddy, direction), 0.0),
               pressure = gas.pressure(at.state), tight = target.tight_relaxation(at);
  const double cooling =
      greater(1.0 - 0.5 * square(speed) / (gas.heat_capacity_p() * total.temperature), 0.0);
  const double shortfall = total.pressure * gas.isentropic_pressure_ratio(cooling) - pressure;
  const double response = 0.5 + 0.5 * speed / (at.sound_speed * greater(-dot(direction, at.normal), 0.05));
  waves.sound_in = (target.is_unsteady ? tight / response : target.loose_relaxation(at)) * shortfall -
                   at.impedance * dot(target.eddy_rate, at.normal);
  if (!is_entering(at)) return;
  const double temperature = total.temperature * gas.isentropic_temperature_ratio(pressure / total.pressure);
  const Waves wanted =
      at.split(tight * at.state.density * (1.0 - temperature / at.state.temperature),
               tight * (speed * direction + target.eddy - at.state.velocity) + target.eddy_rate, 0.0);
  waves.entropy = wanted.entropy;
  waves.shear = wanted.shear;
  if (at.mach() <= -1.0) waves.sound_out = 0;
}

/// Gas that flows back in comes from a plenum, in which it is at rest at the side's pressure, with the
/// entropy that it left with. A supersonic stream feels only a back pressure that is high enough to drive a
/// shock up it.
KH_INLINE void hold_outflow(const Characteristics& at, const OpenSideTarget& target, Waves& waves) {
  const GasProperties& gas = at.gas;
  const double mach = at.mach();
  double pressure = target.value.pressure;
  if (is_entering(at))
    pressure /= gas.isentropic_pressure_ratio(1.0 + 0.5 * (gas.gamma - 1.0) * square(mach));
  const double shortfall = pressure - gas.pressure(at.state);
  const double inner_mach =
      at.crossing_speed(target.inside.velocity) / gas.sound_speed(target.inside.temperature);
  const double behind_shock =
      gas.pressure(target.inside) * (1.0 + 2.0 * gas.gamma / (gas.gamma + 1.0) * (square(inner_mach) - 1.0));
  if (inner_mach > 1.0 && target.value.pressure > behind_shock) {
    waves.sound_in = target.tight_relaxation(at) * shortfall;
  } else if (mach < 1.0) {
    waves.sound_in = target.loose_relaxation(at) * shortfall + 2.0 * target.rate.pressure;
  }
  if (is_entering(at)) {
    // Gradually, since a gas at rest would be unstable if its velocity along the side were held.
    const double weight = square(mach) / (square(mach) + 1e-4);
    const Vec3 along = at.split(0, at.state.velocity - at.side_velocity, 0).shear;
    waves.entropy -= weight * waves.entropy;
    waves.shear -= weight * (waves.shear + lesser(-mach, 1.0) * target.loose_relaxation(at) * along);
  }
  if (mach <= -1.0) waves.sound_out = 0;
}

KH_INLINE Conserved open_boundary_rate(const Characteristics& at, BoundaryType type,
                                       const OpenSideTarget& target, const Conserved& rate) {
  if (at.mach() <= -1.0 && (type == BoundaryType::inflow || type == BoundaryType::farfield))
    return rate + supersonic_inflow_source(at, target);
  Waves waves = at.split(rate);
  hold_diffusion(at, type, target, waves);
  if (type == BoundaryType::inflow) hold_inflow(at, target, waves);
  if (type == BoundaryType::total_inflow) hold_total_inflow(at, target, waves);
  if (type == BoundaryType::outflow) hold_outflow(at, target, waves);
  if (type == BoundaryType::farfield) hold_far_field(at, target, waves);
  keep_continuity(at, target, rate.mass, type == BoundaryType::inflow && is_held_rigidly(at, target), waves);
  return at.join(waves);
}

}  // namespace khamsin
