// Localised artificial diffusivity (Kawai, Shankar and Lele 2010): a bulk viscosity where the gas is
// compressed abruptly, and a conductivity where its temperature jumps. Both go with a fourth difference, so a
// smooth flow keeps the scheme's order.
#pragma once

#include "solver/flow/equations/patch_ratios.hpp"
#include "solver/flow/equations/stage_fields.hpp"
#include "solver/flow/shocks/grid_lines.hpp"

namespace khamsin {

inline constexpr int artificial_variables = 2;

/// For a step of this length, from the derivatives of all five variables. The state's
/// halos must be filled. Collective.
void set_artificial_diffusivity(const Patch& grid, const GridLinesView& lines, const GasFields& fields,
                                const RatiosView& ratios, Lease<Derivatives> derivatives, double step);

}  // namespace khamsin
