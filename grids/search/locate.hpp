// From a position to its continuous grid coordinates.
#pragma once

#include "grids/search/composite_grid.hpp"
#include "grids/search/mapping.hpp"

namespace khamsin {

/// A position, and where it is in one block. The position is absolute, and the image that lies in that block.
struct Location {
  int block = -1;
  Vec2 position, coordinates;
};

struct SearchResult {
  Location location;
  bool found = false;
  int side = -1;  ///< by which the position lies outside the block, if it does
};

/// On the last step of a search, in cells. The error is about its square.
inline constexpr double search_tolerance = 1e-5;

/// The first of the N by N nodes about some coordinates.
template <int N>
KH_INLINE Node stencil_corner(const Shape& shape, Vec2 coordinates) {
  return {stencil_start<N>(coordinates.x, shape.points[0], shape.periodic[0]),
          stencil_start<N>(coordinates.y, shape.points[1], shape.periodic[1])};
}

/// In the block's own frame.
template <int N, Memory Space>
KH_INLINE Mapping map_coordinates(const CompositeGridView<Space>& composite, const ComponentGrid& component,
                                  Vec2 coordinates) {
  const Node first = stencil_corner<N>(component.shape, coordinates);
  return map_in_stencil<N>(&composite.nodes[component.node_index(first)], component.node_pitch(),
                           {coordinates.x - first.i, coordinates.y - first.j});
}

template <int N, Memory Space>
KH_INLINE Vec2 position_at(const CompositeGridView<Space>& composite, int block, Vec2 coordinates) {
  const ComponentGrid& component = composite.components[block];
  return component.to_absolute(map_coordinates<N>(composite, component, coordinates).position);
}

/// Wraps the coordinates of a periodic direction, taking the position along, and stops the others a little
/// past the sides. Returns whether it stopped one.
KH_INLINE bool confine(const ComponentGrid& component, double overhang, Location& at) {
  bool stopped = false;
  KH_UNROLL
  for (int axis = 0; axis < 2; ++axis) {
    const double cells = component.shape.cells(axis), free = at.coordinates[axis];
    if (free >= 0 && free < cells) continue;
    if (component.shape.periodic[axis]) {
      at.coordinates[axis] = wrapped(free, cells);
      at.position += std::round((at.coordinates[axis] - free) / cells) * component.period[axis];
    } else {
      at.coordinates[axis] = clamped(free, -overhang, cells + overhang);
      stopped = stopped || at.coordinates[axis] != free;
    }
  }
  return stopped;
}

/// The side beyond which the coordinates lie, or -1. The gas reaches slightly past walls, which are smooth
/// where the mapping may not be.
KH_INLINE int side_crossed(const ComponentGrid& component, Vec2 coordinates, bool stopped) {
  constexpr double round_off = 1e-9;
  int wall = -1;
  KH_UNROLL
  for (int axis = 0; axis < 2; ++axis) {
    const bool high = coordinates[axis] > component.shape.cells(axis) + round_off;
    if (!high && coordinates[axis] >= -round_off) continue;
    const int side = 2 * axis + (high ? 1 : 0);
    if (component.kind_at(side, coordinates) != SideKind::wall) return side;
    wall = side;
  }
  return stopped ? wall : -1;
}

/// Search-locate: from the guess, step through the cells towards the position, and finish by Newton's method.
/// Here the position is in the block's own frame.
template <int N, Memory Space>
KH_INLINE SearchResult locate_in_own_frame(const CompositeGridView<Space>& composite, Location at,
                                           double tolerance) {
  constexpr double longest_step = 3, overhang = N == 2 ? 3 : 0.5;
  constexpr int most_steps = 48;
  const ComponentGrid& component = composite.components[at.block];
  bool stopped = false, converged = false;
  if (component.uniform) {
    const Vec2 offset = at.position - component.origin;
    at.coordinates = {offset.x * component.inverse_spacing.x, offset.y * component.inverse_spacing.y};
    stopped = confine(component, 0.5, at);
    converged = true;
  }
  for (int steps = 0; !converged && steps < most_steps; ++steps) {
    const Vec2 before = at.coordinates;
    Vec2 step = map_coordinates<N>(composite, component, before).step_to(at.position);
    const double length = greater(std::abs(step.x), std::abs(step.y));
    if (!(std::abs(step.x) + std::abs(step.y) < 1e12)) break;
    if (length > longest_step) step = (longest_step / length) * step;
    at.coordinates += step;
    stopped = confine(component, overhang, at);
    // Odd stencils change in mid-cell, where the mapping has a tiny jump that Newton's method may straddle.
    converged = length < (steps < most_steps - 2 ? tolerance : 1e-2) ||
                (stopped && norm(at.coordinates - before) < 1e-2);
  }
  const int side = side_crossed(component, at.coordinates, stopped);
  return {at, converged && side < 0, side};
}

template <int N, Memory Space>
KH_INLINE SearchResult locate(const CompositeGridView<Space>& composite, Location at,
                              double tolerance = search_tolerance) {
  const ComponentGrid& component = composite.components[at.block];
  at.position = component.to_own(at.position);
  SearchResult search = locate_in_own_frame<N>(composite, at, tolerance);
  search.location.position = component.to_absolute(search.location.position);
  return search;
}

/// In the block on the other side of a link.
template <int N, Memory Space>
KH_INLINE SearchResult locate(const CompositeGridView<Space>& composite, const MappingEntry& link,
                              Vec2 position) {
  return locate<N>(composite, {link.block, position + link.shift, link.coordinates});
}

/// Finds a position in one block without a guess, through the block's tree.
template <int N, Memory Space>
KH_HOST_DEVICE SearchResult locate_in_block(const CompositeGridView<Space>& composite, int block,
                                            Vec2 position, double tolerance = search_tolerance) {
  const ComponentGrid& component = composite.components[block];
  const Vec2 own = component.to_own(position);
  SearchResult result;
  search_tree(composite.tree_nodes.part(component.first_tree_node, component.tree_nodes), Box{own, own},
              [&](int tile) {
                const Node corner{tile / component.tiles(1) * ComponentGrid::tile,
                                  tile % component.tiles(1) * ComponentGrid::tile};
                const Vec2 guess{
                    lesser(corner.i + 0.5 * ComponentGrid::tile, component.shape.cells(0) - 0.5),
                    lesser(corner.j + 0.5 * ComponentGrid::tile, component.shape.cells(1) - 0.5)};
                result = locate<N>(composite, {block, position, guess}, tolerance);
                return result.found;
              });
  return result;
}

template <Memory Space>
KH_INLINE CellUse use_of(const CompositeGridView<Space>& composite, const SearchResult& search) {
  if (!search.found) return CellUse::none;
  return composite
      .cell_uses[composite.components[search.location.block].cell_index(search.location.coordinates)];
}

/// Whether a search ended beyond a side at which the gas ends.
template <Memory Space>
KH_INLINE bool is_behind_side(const CompositeGridView<Space>& composite, const SearchResult& search) {
  constexpr double slack = 1e-6;
  const ComponentGrid& component = composite.components[search.location.block];
  bool is_behind = false;
  for (int side = 0; side < plane_sides; ++side) {
    const double at = search.location.coordinates[normal_axis(side)];
    if ((is_high_side(side) ? at - component.shape.cells(normal_axis(side)) : -at) <= slack) continue;
    if (!is_physical(component.sides[side])) return false;
    is_behind = true;
  }
  return is_behind;
}

/// Whether a location is behind a side of its own block or of a later one. A block keeps a few such cells
/// where a later block's wall runs out into its own.
template <Memory Space>
KH_HOST_DEVICE bool is_buried(const CompositeGridView<Space>& composite, const Location& at) {
  const Index cell = composite.components[at.block].cell_index(at.coordinates);
  const int first = composite.first_link[cell], end = composite.first_link[cell + 1];
  for (int n = first - 1; n < end; ++n) {
    const MappingEntry link = n < first ? MappingEntry{at.block, at.coordinates, {}} : composite.links[n];
    if (link.block >= at.block && is_behind_side(composite, locate<4>(composite, link, at.position)))
      return true;
  }
  return false;
}

/// A location's own block, and each other that the mapping table links its cell to.
template <Memory Space>
KH_INLINE int count_candidate_blocks(const CompositeGridView<Space>& composite, const Location& at) {
  const Index cell = composite.components[at.block].cell_index(at.coordinates);
  return 1 + composite.first_link[cell + 1] - composite.first_link[cell];
}

/// The location in the n-th of those.
template <int N, Memory Space>
KH_INLINE SearchResult locate_in_candidate(const CompositeGridView<Space>& composite, const Location& at,
                                           int n) {
  if (n == 0) return {at, true};
  const Index cell = composite.components[at.block].cell_index(at.coordinates);
  return locate<N>(composite, composite.links[composite.first_link[cell] + n - 1], at.position);
}

/// Calls visit(location) for each block that holds the position, and moves against the location's own. The
/// mapping table cannot know those.
template <int N, Memory Space, class Visit>
KH_INLINE void for_each_passing_block(const CompositeGridView<Space>& composite, const Location& at,
                                      const Visit& visit) {
  for (int block = 0; composite.has_relative_motion && block < composite.components.size; ++block) {
    const ComponentGrid& other = composite.components[block];
    for (Index n = 0; n < composite.shifts.size; ++n) {
      if (!other.moves_against(composite.components[at.block], n > 0)) continue;
      const SearchResult search = locate_in_block<N>(composite, block, at.position + composite.shifts[n]);
      if (search.found) visit(search.location);
      if (search.found && other.repeats()) break;
    }
  }
}

/// Calls visit(location) for every block that holds the position.
template <int N, Memory Space, class Visit>
KH_INLINE void for_each_overlapping_block(const CompositeGridView<Space>& composite, const Location& at,
                                          const Visit& visit) {
  for (int n = 0, count = count_candidate_blocks(composite, at); n < count; ++n) {
    const SearchResult search = locate_in_candidate<N>(composite, at, n);
    if (search.found) visit(search.location);
  }
  for_each_passing_block<N>(composite, at, visit);
}

/// The global search: the latest block in which the position's cell is solved, or failing that usable.
/// Its block is -1 where there is no gas.
template <int N, Memory Space>
KH_HOST_DEVICE Location locate_anywhere(const CompositeGridView<Space>& composite, Vec2 position,
                                        double tolerance = search_tolerance) {
  const Vec2 reduced = composite.periodicity.reduce(position);
  Location usable;
  for (int block = static_cast<int>(composite.components.size) - 1; block >= 0; --block) {
    for (Index n = 0; n < composite.shifts.size; ++n) {
      const SearchResult search =
          locate_in_block<N>(composite, block, reduced + composite.shifts[n], tolerance);
      const CellUse use = use_of(composite, search);
      if (use == CellUse::solved) return search.location;
      if (use == CellUse::usable && usable.block < 0) usable = search.location;
    }
  }
  return usable;
}

}  // namespace khamsin
