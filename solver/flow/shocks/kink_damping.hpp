// Compact derivatives cannot see a jump from one point to the next, so no viscosity acts on it. Where the
// density or the pressure has such a kink, as at an abrupt start or where a shock meets a wall, neighbours
// exchange a part of their difference (after Jameson, Schmidt and Turkel 1981). A resolved flow is below the
// threshold.
#pragma once

#include "solver/flow/equations/stage_fields.hpp"
#include "solver/flow/shocks/grid_lines.hpp"

namespace khamsin {

/// From the state, into the Runge-Kutta sum. It acts at the local speed of the waves, or `least_speed` if
/// that is more. Collective.
void damp_kinks(const Patch& grid, const GridLinesView& lines, const GasFields& fields, ScratchPool& scratch,
                double step, double least_speed);

}  // namespace khamsin
