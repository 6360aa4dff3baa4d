#pragma once

#include "solver/simulation.hpp"

namespace khamsin {

/// Says, on the root, where the gas is unphysical. Collective.
std::string describe_divergence(Simulation& simulation);

}  // namespace khamsin
