// In a strong expansion the internal energy is a small difference of large ones, and an error in it can pass
// zero.
#pragma once

#include "solver/flow/gas_fields.hpp"

namespace khamsin {

/// Warms the state where its Mach number is far above any that the case could reach without error.
void apply_temperature_floor(const GasFields& fields);

}  // namespace khamsin
