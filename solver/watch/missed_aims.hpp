// What a run that has ended did not do as the case asked. Collective.
#pragma once

#include "solver/simulation.hpp"

namespace khamsin {

/// Warnings of particles that were not moved as they should be, and of operating points that were not held.
std::vector<std::string> missed_aims(Simulation& simulation);

}  // namespace khamsin
