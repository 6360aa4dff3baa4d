// The largest stable time step.
#pragma once

#include "solver/flow/equations.hpp"

namespace khamsin {

/// The scheme is stable up to this CFL number.
inline constexpr double stable_cfl = 1.23;
/// The scheme is stable while the step times the diffusivity times `squared_wavenumber` is below this.
inline constexpr double viscous_limit = 0.661;

/// `along_i` and `along_j` are the gradients of the indices.
KH_INLINE double squared_wavenumber(Vec2 along_i, Vec2 along_j, double over_dz) {
  return dot(along_i, along_i) + dot(along_j, along_j) + 2.0 * std::abs(dot(along_i, along_j)) +
         over_dz * over_dz;
}

/// Of momentum and of heat.
KH_INLINE double largest_diffusivity(const GasProperties& gas, double viscosity, double density) {
  return greater(4.0 / 3.0, gas.gamma * gas.over_prandtl) * viscosity / density;
}

/// One over the step at a CFL number of 1; the scheme is stable up to 1.23. Infinite for an unphysical state.
KH_INLINE double step_rate(const GasProperties& gas, const Primitive& state, double viscosity, Vec2 along_i,
                           Vec2 along_j, double over_dz, ArtificialDiffusivity artificial = {}) {
  constexpr double convective_over_viscous_limit = 1.231 / viscous_limit;
  const Vec2 velocity = in_plane(state.velocity);
  const double wavenumber_squared = squared_wavenumber(along_i, along_j, over_dz);
  const double convective = std::abs(dot(velocity, along_i)) + std::abs(dot(velocity, along_j)) +
                            std::abs(state.velocity.z) * over_dz +
                            std::sqrt(gas.gamma * gas.gas_constant * state.temperature * wavenumber_squared);
  const double diffusivity =
      largest_diffusivity(gas, viscosity, state.density) + greater(artificial.bulk, artificial.thermal);
  const double rate = std::sqrt(square(convective) +
                                square(convective_over_viscous_limit * diffusivity * wavenumber_squared));
  return lesser(state.density, state.temperature) > 0.0 && rate + state.density < 1e150 ? rate : HUGE_VAL;
}

}  // namespace khamsin
