// In a strong expansion the internal energy is a small difference of large ones, and ahead of a strong shock
// its ripples are as high as the gas is hot or dense. Either error can pass zero.
#pragma once

#include "solver/flow/equations/gas_fields.hpp"

namespace khamsin {

/// Well below the least values that the gas has had of late.
struct Floors {
  double density = 0, temperature = 0;
};

/// Also warms the state where its Mach number is far above any that the case could reach without error.
void apply_floors(const GasFields& fields, Floors floors);

}  // namespace khamsin
