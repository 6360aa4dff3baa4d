#pragma once

#include <set>

#include "solver/simulation.hpp"

namespace khamsin {

/// One for each group and each law whose range its particles have left. Collective.
std::set<std::string> law_range_warnings(Simulation& simulation);

}  // namespace khamsin
