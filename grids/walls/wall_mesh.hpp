// The walls as particles meet them: smooth curves in the plane, whichever block a particle is in.
#pragma once

#include "grids/domain/domain.hpp"

namespace khamsin {

/// A side of a block that particles cannot pass.
struct WallSide {
  int block, side;
};

/// The cubic between two wall points, on the grid's own stencil: s runs from 0 to 1.
struct WallSegment {
  Vec2 coefficients[4];
  Vec2 chord_normal;  ///< into the gas
  double sagitta;     ///< how far the curve strays from its chord at most
  double gas_side;    ///< +1 if the gas is to the left, else -1
  int wall;           ///< in the list of wall sides
  int number;         ///< along that side

  KH_INLINE Vec2 point(double s) const {
    return coefficients[0] + s * (coefficients[1] + s * (coefficients[2] + s * coefficients[3]));
  }
  KH_INLINE Vec2 tangent(double s) const {
    return coefficients[1] + s * (2.0 * coefficients[2] + 3.0 * s * coefficients[3]);
  }
  KH_INLINE Vec2 second_derivative(double s) const {
    return 2.0 * coefficients[2] + 6.0 * s * coefficients[3];
  }
  KH_INLINE Vec2 normal(double s) const { return gas_side * left_of(unit(tangent(s))); }
};

/// To skip most wall tests, each cell stores a region around it that holds no wall. The region is a square,
/// cut off by one straight edge where a wall is near.
struct WallFreeRegion {
  float centre[2], half_width;
  float normal[2], edge_offset;  ///< the straight edge is this far from the centre along the normal

  /// The distance to its edge, or less; negative outside.
  KH_INLINE double depth_at(Vec2 position) const {
    const Vec2 offset = position - Vec2{centre[0], centre[1]};
    return lesser(half_width - greater(std::abs(offset.x), std::abs(offset.y)),
                  dot(offset, Vec2{normal[0], normal[1]}) - edge_offset);
  }
};

/// The ends of the span, as planes in the grids. One that is no wall lies at infinity.
struct EndWalls {
  double front = -HUGE_VAL, back = HUGE_VAL;
  int first_wall = 0;  ///< they are numbered after the sides

  KH_INLINE bool has(bool is_back) const { return is_back ? back < HUGE_VAL : front > -HUGE_VAL; }
  KH_INLINE bool exist() const { return has(false) || has(true); }
  KH_INLINE int wall(bool is_back) const { return first_wall + (is_back && has(false) ? 1 : 0); }
  /// The distance between a sphere and the nearer end; negative where they overlap.
  KH_INLINE double gap(double z, double radius) const { return lesser(z - front, back - z) - radius; }
};

/// The walls of one frame, which lie in its own coordinates. Those of a frame that turns have no periodic
/// images there, and come as several sets instead.
struct WallSet {
  int frame;
  int first_tree_node, tree_nodes;
  Vec2 middle;   ///< in the frame. A particle meets the image of the set in which this is nearest to it,
  Vec2 shift;    ///< or the one that is this far from that
  double reach;  ///< of the walls from the frame's pivot
  bool has_free_regions;
  FramePath path;       ///< in the present step
  Placement placement;  ///< at the time for which the blocks are placed
};

template <Memory Space>
struct WallMeshView {
  View<const WallSegment, Space> segments;
  View<const BoxTreeNode, Space> tree;
  View<const WallFreeRegion, Space> free_regions;
  double longest_path;
  EndWalls ends;
  /// Empty unless a block moves. The first ones are numbered as their frames.
  View<const WallSet, Space> sets;
  Periodicity periodicity;
  WarpView<Space> warp;
  WarpBounds warp_bounds;

  /// The part of a straight path in real space that one query can take. In a warp it must be almost straight
  /// in the grids too.
  KH_INLINE double part_in_reach(Vec3 path, double longest_in_grids) const {
    if (!warp.exists()) return longest_in_grids / greater(norm(in_plane(path)), longest_in_grids);
    const double longest = lesser(longest_in_grids / warp_bounds.in_plane, 0.1 * warp_bounds.tightest_bend);
    return longest / greater(norm(path), longest);
  }
  KH_INLINE bool moves() const { return sets.size > 0; }
  /// The walls of one set alone.
  KH_INLINE WallMeshView of(const WallSet& set) const {
    return {segments, tree.part(set.first_tree_node, set.tree_nodes), free_regions, longest_path, ends};
  }
};

struct WallMesh {
  std::vector<WallSide> walls;
  std::vector<WallSegment> segments;         ///< with their periodic images
  std::vector<BoxTreeNode> tree;             ///< one for each frame, end to end
  std::vector<WallFreeRegion> free_regions;  ///< for each cell of the composite grid
  double longest_path;  ///< images cover a straight path of this length from anywhere in the blocks
  EndWalls ends;
  std::vector<WallSet> sets;
  Periodicity periodicity;
  Warp warp;
  WarpBounds warp_bounds;

  /// The sets start where the blocks are.
  explicit WallMesh(const Domain& domain);
  WallMeshView<Memory::host> view() const {
    return {view_of(segments), view_of(tree), view_of(free_regions), longest_path, ends,
            view_of(sets),     periodicity,   warp.view(),           warp_bounds};
  }
};

/// The walls among the sides of the blocks' planes.
std::vector<WallSide> list_walls(const std::vector<Block>& blocks);
/// The ends of the span that are walls. Each is one wall across all blocks.
std::vector<int> list_end_walls(const std::vector<Block>& blocks);

/// As the output and the case file know it: "block.side".
inline std::string wall_name(const std::vector<Block>& blocks, WallSide wall) {
  return blocks[wall.block].name + "." + blocks[wall.block].side_names[wall.side];
}

/// Of all walls in the order of their numbers: those of `list_walls`, then those of `list_end_walls`.
std::vector<std::string> wall_names(const std::vector<Block>& blocks);

/// The segment from point `number` of a side to the next. Its `wall` is left 0.
WallSegment side_segment(const Block& block, int side, int number);

}  // namespace khamsin
