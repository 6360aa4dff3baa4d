// Holes in the bodies that closed sides surround.
#pragma once

#include "grids/overset/overlaps.hpp"

namespace khamsin {

/// Marks each block's points that are inside another block's body or next to its wall. Marking the
/// latter keeps grid lines from stepping across a trailing edge that is thinner than their cells.
void mark_solid_points(const std::vector<Block>& blocks, const CompositeGrid& composite,
                       std::vector<Mask>& solid);

/// Whether the side closes on itself, and is a wall or has the gas outside it.
bool surrounds_body(const Block& block, int side);

/// A message for the user, or nothing if no body crosses another boundary. The blocks must have been placed.
std::string describe_intersecting_bodies(const std::vector<Block>& blocks, const CompositeGrid& composite);

}  // namespace khamsin
