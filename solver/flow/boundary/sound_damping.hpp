// The derivative's closure is not stable by itself on stretched or curved grids. So the points next to a
// boundary damp the fourth differences of the pressure and of the normal velocity. The velocity along the
// boundary and the entropy, which a boundary layer makes steep, are left alone. Mass only moves from point to
// point.
#pragma once

#include "solver/flow/boundary/boundary.hpp"

namespace khamsin {

/// Changes the Runge-Kutta sum by what a step of this length is due. With shock capturing, it also
/// levels a kink of the pressure at a wall.
void damp_sound(const GasFields& fields, const std::vector<Boundary>& sides, double step, bool has_shocks);

}  // namespace khamsin
