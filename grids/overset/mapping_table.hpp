#pragma once

#include "grids/overset/overlaps.hpp"
#include "grids/overset/role.hpp"

namespace khamsin {

/// Links to blocks that move against a cell's own hold for one instant only.
enum class Linked { at_rest, all };

/// Fills in the composite grid's cell uses and the inter-block mapping table: for each cell that other blocks
/// overlap, the block, coordinates and periodic shift on the other side. The rank follows from those, by
/// `BlockPartition`.
void build_mapping_table(CompositeGrid& composite, const std::vector<std::vector<Role>>& roles,
                         const Overlaps& overlaps, Linked linked);

}  // namespace khamsin
