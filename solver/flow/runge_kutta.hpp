// The low-storage Runge-Kutta update.
#pragma once

#include "solver/flow/gas_fields.hpp"
#include "solver/flow/runge_kutta_scheme.hpp"

namespace khamsin {

/// Takes the divergence in `work`. Leaves the next stage's state in `primitives`, and the sum so far in
/// `conserved`.
void finish_stage(const GasFields& fields, const UniformForces& forces, int stage, double step);

}  // namespace khamsin
