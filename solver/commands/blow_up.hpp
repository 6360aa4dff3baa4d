#pragma once

#include "solver/simulation.hpp"

namespace khamsin {

/// Says, on the root, where the gas is unphysical. Collective.
std::string describe_blow_up(Simulation& simulation);

}  // namespace khamsin
