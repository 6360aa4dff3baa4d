#pragma once

#include "solver/flow/boundary/boundaries.hpp"

namespace khamsin {

/// Replaces the derivatives along i and j in `work`, which an inviscid gas does without, by the fluxes
/// through those faces. Along the span it goes all the way, from the state to the derivative of the flux.
/// In two dimensions the `planes` must be all.
void compute_fluxes(const GasFields& fields, Patch& grid, const Boundaries& boundaries, IndexRange planes);

}  // namespace khamsin
