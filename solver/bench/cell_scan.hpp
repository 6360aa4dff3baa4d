// Finding particles by looking through the cells, which is what search-locate and the mapping table replace.
// Only the benchmark that measures their gain uses it.
#pragma once

#include "particles/context.hpp"
#include "particles/settings.hpp"

namespace khamsin {

/// Gives each particle that has reached `time` the cell that a scan finds, as the guess for Newton's method.
void scan_for_cells(const World& world, const ParticlesView& particles, SearchAids aids, double time);

}  // namespace khamsin
