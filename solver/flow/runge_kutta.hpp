// RK4(3)5[2R+]C of Kennedy, Carpenter and Lewis (2000), and the moves between its two registers.
#pragma once

#include "grids/overset/fringe_exchange.hpp"
#include "solver/flow/gas_fields.hpp"

namespace khamsin {

inline constexpr int stages = 5;

/// Takes the divergence in `work`. Leaves the next stage's state in `primitives`, and the sum so far in
/// `conserved`.
void finish_stage(const GasFields& fields, const UniformForces& forces, int stage, double step);

void convert_fringes_to_conserved(const GasFields& fields, DeviceView<const FringeSum> fringes);
void recover_primitives(const GasFields& fields);

}  // namespace khamsin
