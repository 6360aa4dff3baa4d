#pragma once

#include "solver/flow/gas_fields.hpp"

namespace khamsin {

/// Replaces the derivatives in `work`, which an inviscid gas does without, by the fluxes through each face.
void compute_fluxes(const GasFields& fields);

}  // namespace khamsin
