// The means along the span from which the budgets of the Reynolds stresses follow. All are of values at
// single points, so no mean has to be differentiated.
#pragma once

#include "kernels/math/pairs.hpp"
#include "solver/flow/stages/gas_patch.hpp"

namespace khamsin {

/// Most parts are the density, the momentum and the products rho u_i u_j, or what some process adds to those
/// in a unit of time.
enum class BudgetPart {
  state,
  along_x,  ///< their derivatives
  along_y,
  advection,  ///< by the product rule
  pressure,
  particles,
  forcing,
  // These have the same room for other things.
  pressure_work,      ///< the pressure, the viscosity, and p (du_i/dx_j + du_j/dx_i) as the products
  velocity_gradient,  ///< along x as the momentum, and along y as the first three products
  viscous_stress,     ///< as the products
  viscous_work,       ///< tau_ik du_j/dx_k + tau_jk du_i/dx_k as the products
  // From the divergence that the step itself takes.
  all_fluxes,
  inviscid_fluxes,
  // Over the time between two samples.
  filter,
  change,
  count
};

/// Where a part's entries start.
struct BudgetMoment {
  static constexpr int density = 0, viscosity = 1, momentum = 1, products = 4, count = 10;
};

/// Takes a part's (ni, nj, BudgetMoment::count) array.
using BudgetPartSink = std::function<void(BudgetPart, const std::vector<double>&)>;

/// Of all the parts that one instant has. `feedback_force` may be empty. Collective.
void measure_budget_parts(GasPatch& patch, const UniformForces& forces, FieldsView feedback_force,
                          const BudgetPartSink& take);

/// Adds `weight` times the part `state`.
void add_budget_state(const GasFields& fields, double weight, DeviceView<double> sums);

}  // namespace khamsin
