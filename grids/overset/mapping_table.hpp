#pragma once

#include "grids/geometry/role.hpp"
#include "grids/overset/overlaps.hpp"

namespace khamsin {

/// For each cell that other blocks overlap, the table has the block, coordinates and periodic shift on the
/// other side. The rank follows from those, by `BlockPartition`.
std::shared_ptr<const MappingTable> build_mapping_table(const CompositeGrid& composite,
                                                        const std::vector<std::vector<Role>>& roles,
                                                        const Overlaps& overlaps);

/// The composite grid's own table, with links to blocks that move against a cell's own too. Those hold for
/// one instant only. Cells that `overlaps` did not want have no links.
std::shared_ptr<const MappingTable> link_for_an_instant(const CompositeGrid& composite,
                                                        const std::vector<std::vector<Role>>& roles,
                                                        const Overlaps& overlaps);

}  // namespace khamsin
