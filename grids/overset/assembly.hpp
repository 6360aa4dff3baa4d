// Overset assembly: which points each block solves, and where its fringes get their values.
#pragma once

#include "grids/overset/overlaps.hpp"
#include "grids/overset/role.hpp"

namespace khamsin {

/// A fringe point and its 4 by 4 donors, all of which are solved.
struct Fringe {
  int block;
  Node node;
  int donor_block;
  Node first_donor;
  Weights<4> weights[2];
};

struct Assembly {
  std::vector<std::vector<Role>> roles;
  std::vector<Fringe> fringes;
};

/// Throws if a fringe point has no donors. Adds to `overlaps` the points behind later blocks' walls.
Assembly assemble_overset(const std::vector<Block>& blocks, const CompositeGrid& composite,
                          Overlaps& overlaps);

}  // namespace khamsin
