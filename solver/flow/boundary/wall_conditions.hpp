// What a wall does at one point. Normals are unit vectors out of the gas, and states are set in the wall's
// frame.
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
  const double speed = dot(state.velocity, normal),
               compression =
                   greater(speed / gas.sound_speed(state.temperature), -0.5);  // a start may be abrupt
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

}  // namespace khamsin
