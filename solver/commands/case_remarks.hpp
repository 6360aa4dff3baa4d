// What both `check` and `run` say of a case.
#pragma once

#include "solver/case.hpp"

namespace khamsin {

/// Its Reynolds and Mach numbers.
std::string describe_gas(const GasProperties& gas);
/// Warnings of lengths in `time.smoothing` that are too long or too short.
std::vector<std::string> doubtful_smoothing(const Case& setup, const Domain& domain);
/// Warnings of grids beyond those on which the gas's stability has been tested.
std::vector<std::string> untested_grids(const Case& setup, const Domain& domain);

}  // namespace khamsin
