// Holes behind the sides that do not close on themselves, such as a bump's wall or the floor under a
// cylinder.
#pragma once

#include "grids/overset/overlaps.hpp"

namespace khamsin {

/// A point behind a later block's side, which that block has taken over.
struct BuriedPoint {
  int block;
  Index point;
  int under;     ///< the later block
  double depth;  ///< behind its side
};

struct OpenWallCuts {
  std::vector<BuriedPoint> buried;
  std::vector<std::pair<int, Index>> solid;  ///< the block and the point
};

/// A block's points behind a later block's side are added to `overlaps`, as if they lay on that side.
/// Assembly then cuts them as it cuts any covered point, and can keep the few that it needs where a bump runs
/// out into the floor.
///
/// Behind an earlier block's side a block may add gas of its own, such as a cavity. Its points there become
/// `solid` only where nothing bounds that gas, or where it has already been taken from another block.
OpenWallCuts cut_behind_open_walls(const std::vector<Block>& blocks, const CompositeGrid& composite,
                                   Overlaps& overlaps);

}  // namespace khamsin
