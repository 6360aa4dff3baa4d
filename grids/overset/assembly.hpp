// Overset assembly: which points each block solves, and where its fringes get their values.
#pragma once

#include "grids/overset/donors.hpp"
#include "grids/overset/role.hpp"

namespace khamsin {

struct Assembly {
  std::vector<std::vector<Role>> roles;
  std::vector<Fringe> fringes;
};

/// The roles hold throughout the sweep, and the composite grid is left placed for its middle. Throws if a
/// fringe point has no donors. Adds to `overlaps` the points behind later blocks' walls.
Assembly assemble_overset(const std::vector<Block>& unmoved, CompositeGrid& composite, const Sweep& sweep,
                          Overlaps& overlaps);

}  // namespace khamsin
