// Finding particles by looking through the cells, which is what the local search and the mapping table
// replace. The benchmark that measures their gain adds this to a step.
#pragma once

#include "particles/tracking/environment.hpp"

namespace khamsin {

/// The two ways in which a particle is found without a scan of the cells.
struct SearchAids {
  bool search_locate = true, mapping_table = true;
};

/// Finds where each particle will be after a step, with a scan in place of each aid that is off.
void scan_for_cells(const Locator& locator, const ParticlesView& particles, SearchAids aids, double step,
                    DeviceView<Location> found);

}  // namespace khamsin
