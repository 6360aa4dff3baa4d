// What both `check` and `run` say of a case.
#pragma once

#include "solver/case.hpp"

namespace khamsin {

std::string describe_gas(const GasProperties& gas);
/// Of doubtful overlaps, grids beyond those on which the scheme is known to be stable, smoothing that is
/// unsafe or idle, and parcels that are too heavy for the cells.
std::vector<std::string> warnings_of_grids(const Case& setup, const Domain& domain);

}  // namespace khamsin
