#pragma once

#include "grids/geometry/role.hpp"
#include "grids/overset/overlaps.hpp"

namespace khamsin {

/// Links to blocks that move against a cell's own hold for one instant only.
enum class Linked { at_rest, all };

/// For each cell that other blocks overlap, the table has the block, coordinates and periodic shift on the
/// other side. The rank follows from those, by `BlockPartition`.
std::shared_ptr<const MappingTable> build_mapping_table(const CompositeGrid& composite,
                                                        const std::vector<std::vector<Role>>& roles,
                                                        const Overlaps& overlaps, Linked linked);

}  // namespace khamsin
