// The composite grid: the planes of all blocks in flat arrays. Every rank holds all of it, on the host and on
// the device, so a position is located in the same way whoever asks.
#pragma once

#include <memory>

#include "grids/geometry/frames.hpp"

namespace khamsin {

/// What a cell is good for to a particle.
enum class CellUse : std::uint8_t {
  none,    ///< an interpolation stencil may hold holes
  usable,  ///< no holes, but another block solves here
  solved,  ///< all four corners are solved
};

/// An entry of the inter-block mapping table: where a cell lies in another block, against which it is at
/// rest.
struct MappingEntry {
  int block;
  Vec2 coordinates;  ///< of one of the cell's corners, and so a first guess
  Vec2 shift;        ///< the periodic shift to add to a position
};

/// The inter-block mapping table, with the use of each cell.
struct MappingTable {
  std::vector<CellUse> cell_uses;
  std::vector<int> first_link;  ///< of each cell, with the end after the last
  std::vector<MappingEntry> links;
};

/// One block's part of the composite grid.
struct ComponentGrid {
  static constexpr int padding = 3;  ///< nodes repeated past each end
  static constexpr int tile = 4;     ///< cells along each side of a leaf of the tree

  Shape shape;
  Vec2 period[2];
  SideKind sides[plane_sides];
  Opening openings[Opening::most_in_block];  ///< those in use come first
  bool uniform;
  Vec2 origin, inverse_spacing;  ///< if uniform
  Index first_node, first_cell;
  int first_tree_node, tree_nodes;
  int frame;
  bool turns;
  Placement placement;  ///< at present. Its nodes and its tree are in its own frame

  /// Of a side, abreast of these coordinates.
  KH_INLINE SideKind kind_at(int side, Vec2 coordinates) const {
    const double along = normal_axis(side) == 0 ? coordinates.y : coordinates.x;
    for (int n = 0; n < Opening::most_in_block && openings[n].side >= 0; ++n) {
      if (openings[n].has(side, along)) return SideKind::open;
    }
    return sides[side];
  }
  KH_INLINE Vec2 to_own(Vec2 position) const { return frame == 0 ? position : placement.to_own(position); }
  KH_INLINE Vec2 to_absolute(Vec2 own) const { return frame == 0 ? own : placement.to_absolute(own); }
  KH_INLINE bool repeats() const { return dot(period[0], period[0]) + dot(period[1], period[1]) > 0; }
  /// Whether it moves against the other block, or against a periodic image of that.
  KH_INLINE bool moves_against(const ComponentGrid& other, bool is_image) const {
    return frame != other.frame || (turns && is_image);
  }

  KH_INLINE int node_pitch() const { return shape.points[1] + 2 * padding; }
  KH_INLINE Index node_index(Node node) const {
    return first_node + Index{node.i + padding} * node_pitch() + node.j + padding;
  }
  KH_INLINE Index cell_index(Vec2 coordinates) const {
    const Node cell = shape.cell_at(coordinates);
    return first_cell + Index{cell.i} * shape.points[1] + cell.j;
  }
  KH_INLINE int tiles(int axis) const { return (shape.cells(axis) + tile - 1) / tile; }
};

template <Memory Space>
struct CompositeGridView {
  View<const ComponentGrid, Space> components;
  View<const Vec2, Space> nodes;
  View<const BoxTreeNode, Space> tree_nodes;
  View<const Vec2, Space> shifts;
  View<const CellUse, Space> cell_uses;
  View<const int, Space> first_link;  ///< of each cell, with the end after the last
  View<const MappingEntry, Space> links;
  Periodicity periodicity;
  bool has_relative_motion;
};

struct CompositeGrid {
  std::vector<ComponentGrid> components;
  std::vector<Vec2> nodes;
  std::vector<BoxTreeNode> tree_nodes;
  std::vector<Vec2> shifts;  ///< by which any block may meet any other, zero first
  std::shared_ptr<const MappingTable> table = std::make_shared<MappingTable>();
  Periodicity periodicity;
  bool has_relative_motion;
  Box bounds;  ///< of the blocks, each in its own frame

  /// Its table is empty, and the blocks are unmoved.
  explicit CompositeGrid(const std::vector<Block>& blocks);

  Index cells() const { return size_of(table->cell_uses); }
  void place(const std::vector<Placement>& of_blocks);
  /// Whether an offset between two images of a point is more than round-off.
  bool is_shift(Vec2 offset) const { return dot(offset, offset) > 1e-18 * dot(bounds.size(), bounds.size()); }
  /// In the block's own frame.
  const Box& bounds_of(int block) const { return tree_nodes[components[block].first_tree_node].box; }

  CompositeGridView<Memory::host> view() const {
    return {view_of(components),       view_of(nodes),
            view_of(tree_nodes),       view_of(shifts),
            view_of(table->cell_uses), view_of(table->first_link),
            view_of(table->links),     periodicity,
            has_relative_motion};
  }
};

}  // namespace khamsin
