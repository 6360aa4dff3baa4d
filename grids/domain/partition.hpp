// Blocks are cut into patches along i and j. A rank has at most one patch of each block.
#pragma once

#include "grids/geometry/block.hpp"
#include "kernels/device/fields.hpp"
#include "kernels/mpi/line_split.hpp"

namespace khamsin {

inline constexpr int narrowest_patch = 8;

/// How one block is cut: into nearly equal pieces each way, which go to consecutive ranks.
struct BlockPartition {
  Shape shape;
  int pieces[2] = {1, 1};
  int first_rank = 0, ranks = 1;
  bool has_holes = false;

  KH_INLINE int cut(int axis, int piece) const {
    return static_cast<int>(Index{piece} * shape.points[axis] / pieces[axis]);
  }
  KH_INLINE int piece_of(int axis, int index) const {
    return static_cast<int>((Index{index + 1} * pieces[axis] - 1) / shape.points[axis]);
  }
  KH_INLINE int rank_of_piece(Node piece) const {
    return (first_rank + piece.i * pieces[1] + piece.j) % ranks;
  }
  /// The rank that owns a point, and the cell that has the point as its lowest corner.
  KH_INLINE int rank_of(Node node) const { return rank_of_piece({piece_of(0, node.i), piece_of(1, node.j)}); }

  bool has_patch(int rank) const { return patch_number(rank) < pieces[0] * pieces[1]; }
  // These three are for ranks that have a patch.
  Node first_node(int rank) const { return {line(rank, 0).first(), line(rank, 1).first()}; }
  LineSplit line(int rank, int axis) const;
  Layout layout(int rank, int span_points) const;

 private:
  int patch_number(int rank) const { return wrapped(rank - first_rank, ranks); }
};

/// Spreads each block over as many of the ranks as it can feed.
std::vector<BlockPartition> partition_blocks(const std::vector<Shape>& shapes, int ranks);

}  // namespace khamsin
