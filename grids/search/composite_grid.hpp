// The planes of all blocks in flat arrays. Every rank holds all of it, on the host and on the device, so a
// position is located in the same way whoever asks.
#pragma once

#include "grids/geometry/periodicity.hpp"

namespace khamsin {

/// What a cell is good for to a particle.
enum class CellUse : std::uint8_t {
  none,    ///< an interpolation stencil may hold holes
  usable,  ///< no holes, but another block solves here
  home,    ///< all four corners are solved
};

/// An entry of the inter-block mapping table: where a cell lies in another block.
struct Link {
  int block;
  Vec2 coordinates;  ///< of one of the cell's corners, and so a first guess
  Vec2 shift;        ///< the periodic shift to add to a position
};

/// One block's part of the atlas.
struct Chart {
  static constexpr int padding = 3;  ///< nodes repeated past each end
  static constexpr int tile = 4;     ///< cells along each side of a leaf of the tree

  Shape shape;
  Vec2 period[2];
  SideKind sides[4];
  bool uniform;
  Vec2 origin, inverse_spacing;  ///< if uniform
  Index first_node, first_cell;
  int first_branch, branches;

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
struct AtlasView {
  View<const Chart, Space> charts;
  View<const Vec2, Space> nodes;
  View<const Branch, Space> branches;
  View<const Vec2, Space> shifts;
  View<const CellUse, Space> cell_uses;
  View<const int, Space> first_link;  ///< of each cell, with the end after the last
  View<const Link, Space> links;
  Lattice lattice;
};

struct Atlas {
  std::vector<Chart> charts;
  std::vector<Vec2> nodes;
  std::vector<Branch> branches;
  std::vector<Vec2> shifts;  ///< by which any block may meet any other, zero first
  std::vector<CellUse> cell_uses;
  std::vector<int> first_link;
  std::vector<Link> links;
  Lattice lattice;
  Box bounds;

  /// Leaves the cells' uses and links to `build_mapping_table`.
  explicit Atlas(const std::vector<Block>& blocks);

  AtlasView<Memory::host> view() const {
    return {view_of(charts),    view_of(nodes),      view_of(branches), view_of(shifts),
            view_of(cell_uses), view_of(first_link), view_of(links),    lattice};
  }
};

class DeviceAtlas {
 public:
  explicit DeviceAtlas(const Atlas& atlas)
      : charts_(atlas.charts),
        nodes_(atlas.nodes),
        branches_(atlas.branches),
        shifts_(atlas.shifts),
        cell_uses_(atlas.cell_uses),
        first_link_(atlas.first_link),
        links_(atlas.links),
        lattice_(atlas.lattice) {}

  AtlasView<Memory::device> view() const {
    return {charts_.view(),    nodes_.view(),      branches_.view(), shifts_.view(),
            cell_uses_.view(), first_link_.view(), links_.view(),    lattice_};
  }

 private:
  DeviceBuffer<Chart> charts_;
  DeviceBuffer<Vec2> nodes_;
  DeviceBuffer<Branch> branches_;
  DeviceBuffer<Vec2> shifts_;
  DeviceBuffer<CellUse> cell_uses_;
  DeviceBuffer<int> first_link_;
  DeviceBuffer<Link> links_;
  Lattice lattice_;
};

}  // namespace khamsin
