// What a wall does at one point. Normals are unit vectors out of the gas, and states are set in the wall's
// frame.
#pragma once

#include "solver/flow/equations/equations.hpp"
#include "solver/flow/equations/settings.hpp"

namespace khamsin {

/// Density stays, from continuity. An adiabatic wall keeps the energy too, and its flux has no conduction.
KH_INLINE Primitive on_no_slip_wall(const GasProperties& gas, Primitive state, const BoundaryValues& wall,
                                    bool adiabatic) {
  const double lost = 0.5 * (dot(state.velocity, state.velocity) - dot(wall.velocity, wall.velocity));
  return {state.density, wall.velocity,
          adiabatic ? state.temperature + lost * gas.over_heat_capacity_v : wall.temperature};
}

/// Mass and energy stay.
KH_INLINE Primitive on_slip_wall(const GasProperties& gas, Primitive state, Vec3 normal) {
  return on_no_slip_wall(gas, state, {state.velocity - dot(state.velocity, normal) * normal}, true);
}

/// The nearest velocity that has these speeds along the normals of two walls that meet.
KH_INLINE Vec3 velocity_on_edge(Vec3 velocity, const Vec3 (&normals)[2], const double (&speeds)[2]) {
  const double cosine = dot(normals[0], normals[1]), determinant = 1.0 - square(cosine);
  if (determinant < 0.01) return velocity;  // the walls continue each other
  const double first = speeds[0] - dot(velocity, normals[0]), second = speeds[1] - dot(velocity, normals[1]);
  return velocity + (1.0 / determinant) *
                        ((first - cosine * second) * normals[0] + (second - cosine * first) * normals[1]);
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
