// Holes in the bodies that closed sides surround.
#pragma once

#include "grids/search/composite_grid.hpp"

namespace khamsin {

/// For each block, 1 at the points that are inside another block's body or next to its wall. Marking the
/// latter keeps grid lines from stepping across a trailing edge that is thinner than their cells.
std::vector<std::vector<std::uint8_t>> mark_solid_points(const std::vector<Block>& blocks,
                                                         const CompositeGrid& composite);

/// Whether the side closes on itself, and is a wall or has the gas outside it.
bool surrounds_body(const Block& block, int side);

/// A message for the user, or nothing if no body crosses another boundary.
std::string describe_intersecting_bodies(const std::vector<Block>& blocks, const CompositeGrid& composite);

}  // namespace khamsin
