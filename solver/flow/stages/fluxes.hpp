#pragma once

#include "solver/flow/boundary/boundaries.hpp"

namespace khamsin {

/// On some planes of constant i: puts the fluxes along i and j in the place of the derivatives along those,
/// and starts the rate's second term with the derivative of the flux along the span.
void compute_fluxes(const GasFields& fields, const StageFields& in_plane, Patch& grid,
                    const Boundaries& boundaries, IndexRange planes);
/// Stores the derivatives along k of all five variables of the state.
void differentiate_along_span(Patch& grid, const GasFields& fields, const Derivatives& derivatives);

}  // namespace khamsin
