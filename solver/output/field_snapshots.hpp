#pragma once

#include "solver/output/recorder.hpp"

namespace khamsin {

/// Writes the whole field as diverged.h5 and diverged.xdmf. Collective.
void write_diverged_field(Simulation& simulation, const Path& folder);

}  // namespace khamsin
