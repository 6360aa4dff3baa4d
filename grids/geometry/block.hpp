// A block as the user gave it: a curvilinear (i, j) plane, to be extruded along the span.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "grids/geometry/motion.hpp"
#include "kernels/schemes/compact_scheme.hpp"

namespace khamsin {

/// What lies beyond a side, as far as geometry cares.
enum class SideKind : std::uint8_t { none, wall, open, overset };

KH_INLINE bool is_physical(SideKind kind) { return kind == SideKind::wall || kind == SideKind::open; }

/// A block has six sides: i_min, i_max, j_min and j_max, which bound its plane, and then the ends of the
/// span.
inline constexpr int plane_sides = 4, all_sides = 6, front_side = 4, back_side = 5;
KH_INLINE bool is_end(int side) { return side >= plane_sides; }
KH_INLINE int normal_axis(int side) { return side / 2; }
KH_INLINE bool is_high_side(int side) { return side % 2 == 1; }

struct Node {
  int i = 0, j = 0;
  KH_INLINE int& operator[](int axis) { return axis == 0 ? i : j; }
  KH_INLINE int operator[](int axis) const { return axis == 0 ? i : j; }
  KH_INLINE Node moved(int axis, int steps) const {
    return axis == 0 ? Node{i + steps, j} : Node{i, j + steps};
  }
};

/// The index space of a block.
struct Shape {
  int points[2] = {0, 0};
  bool periodic[2] = {false, false};  ///< closed directions too

  KH_INLINE Index size() const { return Index{points[0]} * points[1]; }
  KH_INLINE int cells(int axis) const { return periodic[axis] ? points[axis] : points[axis] - 1; }
  KH_INLINE bool has(Node node) const {
    return (periodic[0] || (node.i >= 0 && node.i < points[0])) &&
           (periodic[1] || (node.j >= 0 && node.j < points[1]));
  }
  KH_INLINE Node wrap(Node node) const { return {wrapped(node.i, points[0]), wrapped(node.j, points[1])}; }
  /// The flat index of a node, and of the cell that has the node as its lowest corner.
  KH_INLINE Index index(Node node) const {
    return Index{wrapped(node.i, points[0])} * points[1] + wrapped(node.j, points[1]);
  }
  KH_INLINE Node node(Index index) const {
    return {static_cast<int>(index / points[1]), static_cast<int>(index % points[1])};
  }
  KH_INLINE Node cell_at(Vec2 coordinates) const {
    return {static_cast<int>(clamped(coordinates.x, 0.0, cells(0) - 1.0)),
            static_cast<int>(clamped(coordinates.y, 0.0, cells(1) - 1.0))};
  }
  /// The node at `along` on a side.
  KH_INLINE Node on_side(int side, int along) const {
    const int across = is_high_side(side) ? points[normal_axis(side)] - 1 : 0;
    return normal_axis(side) == 0 ? Node{across, along} : Node{along, across};
  }
};

/// A part of a wall side through which gas passes. It reaches from the wall's point `after` to that `before`,
/// both of which may lie one beyond the side.
struct Opening {
  static constexpr int most_in_block = 8;
  int side = -1, after = 0, before = 0;

  KH_INLINE bool has(int of_side, double along) const {
    return side == of_side && after < along && along < before;
  }
};

struct Block {
  std::string name;
  std::string where;  ///< where the case file declares it, for messages
  Shape shape;
  std::array<Vec2, 2> period{};  ///< from a point to its next image; zero in a closed direction
  std::vector<Vec2> nodes;       ///< in its own frame
  Motion motion;
  std::array<SideKind, all_sides> sides{};  ///< all blocks have the same kinds at their ends
  std::vector<Opening> openings;
  std::array<std::string, all_sides> side_names{"i_min", "i_max", "j_min", "j_max", "front", "back"};
  bool rectangular = false;  ///< i runs along x and j along y
  bool uniform = false;      ///< and at equal spacings
  bool is_from_profile = false;
  std::vector<double> layer_distances;  ///< from the inner side, for each j of an annulus or a profile's grid
  Closure closure = Closure::stable;
  /// For resumed runs of release 0.1, in which only closed walls cut holes.
  bool cuts_by_closed_walls_only = false;

  /// Indices may run past a periodic end.
  Vec2 position(Node node) const {
    const Node base = shape.wrap(node);
    const int turns_i = (node.i - base.i) / shape.points[0], turns_j = (node.j - base.j) / shape.points[1];
    return nodes[shape.index(base)] + turns_i * period[0] + turns_j * period[1];
  }

  /// The node is the cell's lowest corner. The area is negative in a left-handed block.
  double cell_area(Node node) const {
    return cross(position({node.i + 1, node.j + 1}) - position(node),
                 position(node.moved(1, 1)) - position(node.moved(0, 1))) /
           2;
  }

  /// At an index along the side.
  SideKind kind_at(int side, double along) const {
    const auto is_there = [=](const Opening& opening) { return opening.has(side, along); };
    return std::ranges::any_of(openings, is_there) ? SideKind::open : sides[side];
  }
  bool has_wall(int side, double along) const { return kind_at(side, along) == SideKind::wall; }
  /// The part of a point's weight along a side that is wall: a half where an opening begins.
  double share_of_wall(int side, int point) const {
    return (has_wall(side, point - 0.5) ? 0.5 : 0) + (has_wall(side, point + 0.5) ? 0.5 : 0);
  }
  bool has_open_side() const { return !openings.empty() || std::ranges::count(sides, SideKind::open) > 0; }

  bool moves() const { return !motion.moves_with({}); }
  /// Whether it has periodic sides, as opposed to closing on itself.
  bool repeats() const { return norm(period[0]) + norm(period[1]) > 0; }
  bool is_closed(int axis) const { return shape.periodic[axis] && norm(period[axis]) == 0; }
  /// Whether the gas ends at the side, so that other blocks must have holes beyond it.
  bool cuts_holes(int side) const {
    return cuts_by_closed_walls_only ? sides[side] == SideKind::wall && is_loop(side)
                                     : is_physical(sides[side]);
  }
  bool is_loop(int side) const { return is_closed(1 - normal_axis(side)); }
};

}  // namespace khamsin
