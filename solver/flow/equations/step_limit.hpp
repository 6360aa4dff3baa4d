// The largest stable time step.
#pragma once

#include "grids/geometry/metrics.hpp"
#include "solver/flow/equations/equations.hpp"

namespace khamsin {

/// The scheme is stable up to this CFL number.
inline constexpr double stable_cfl = 1.23;
/// The scheme is stable while the step times the diffusivity times `squared_wavenumber` is below this.
inline constexpr double viscous_limit = 0.661;

/// Along i, j and k, a cell's spacing over the one that counts for the step.
struct SpacingRatios {
  Vec3 general{1, 1, 1}, of_sound{1, 1, 1};
  double caution = 0;  ///< 1 where the rates of sound and of diffusion add up
};

/// The larger of the diffusivities of momentum and of heat.
KH_INLINE double largest_diffusivity(const GasProperties& gas, double viscosity, double density) {
  return greater(4.0 / 3.0, gas.gamma * gas.over_prandtl) * viscosity / density;
}

/// One over the step at a CFL number of 1; the scheme is stable up to 1.23. Infinite for an unphysical state.
/// `Grid` has the gradients of the indices.
template <class Grid>
KH_INLINE double step_rate(const GasProperties& gas, const Primitive& state, double viscosity,
                           const Grid& grid, const SpacingRatios& ratios = {},
                           ArtificialDiffusivity artificial = {}) {
  constexpr double convective_over_viscous_limit = 1.231 / viscous_limit;
  const Grid general = grid.scaled(ratios.general);
  const double wavenumber_squared = general.squared_wavenumber();
  const double crossing = general.crossing_rate(state.velocity),
               of_sound = std::sqrt(gas.gamma * gas.gas_constant * state.temperature *
                                    grid.scaled(ratios.of_sound).squared_wavenumber());
  const double diffusivity =
      largest_diffusivity(gas, viscosity, state.density) + greater(artificial.bulk, artificial.thermal);
  // Diffusion turns the eigenvalue of sound away from the imaginary axis, but leaves its size.
  const double rate =
      greater(std::sqrt(square(crossing + ratios.caution * of_sound) +
                        square(convective_over_viscous_limit * diffusivity * wavenumber_squared)),
              crossing + of_sound);
  return lesser(state.density, state.temperature) > 0.0 && rate + state.density < 1e150 ? rate : HUGE_VAL;
}

}  // namespace khamsin
