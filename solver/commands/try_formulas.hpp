// Evaluates a case's formulas on the host, which throws with the location where one has no good value.
#pragma once

#include "solver/case.hpp"

namespace khamsin {

/// The forcing and the boundary values at the start, on this many planes of the span.
void try_formulas_at_start(const Case& setup, const Domain& domain, int planes);
/// Those that depend on time, at some points and times. The device could say less about a fault.
void try_formulas_over_time(const Case& setup, const Domain& domain);

}  // namespace khamsin
