// Finding particles by looking through the cells, which is what search-locate and the mapping table replace.
// Only the benchmark that measures their gain uses it.
#pragma once

#include "particles/settings.hpp"

namespace khamsin {

/// The two ways in which a particle is found without a scan of the cells.
struct SearchAids {
  bool search_locate = true, mapping_table = true;
};

/// A guess that scans the cells wherever one of the aids is off. Empty if both are on.
CellGuess scan_for_cells(SearchAids aids);

}  // namespace khamsin
