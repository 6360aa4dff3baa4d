// The low-storage Runge-Kutta update.
#pragma once

#include "solver/flow/equations/runge_kutta_scheme.hpp"
#include "solver/flow/equations/stage_fields.hpp"

namespace khamsin {

/// Leaves the next stage's state in `primitives`, and the sum so far in
/// `conserved`.
void finish_stage(const GasFields& fields, const Rate& rate, const UniformForces& forces, int stage,
                  double step);

}  // namespace khamsin
