// From a position to its continuous grid coordinates.
#pragma once

#include "grids/search/composite_grid.hpp"
#include "kernels/math/lagrange.hpp"

namespace khamsin {

/// A position, and where it is in one block. The position is the image that lies in that block.
struct Location {
  int block = -1;
  Vec2 position, coordinates;
};

struct Search {
  Location location;
  bool found = false;
  int side = -1;  ///< by which the position lies outside the block, if it does
};

/// The grid's mapping, and its slopes, by Lagrange interpolation on N by N nodes.
struct Mapping {
  Vec2 position, along_i, along_j;
};

template <int N, Memory Space>
KH_INLINE Mapping map_coordinates(const AtlasView<Space>& atlas, const Chart& chart, Vec2 coordinates) {
  const Node first{stencil_start<N>(coordinates.x, chart.shape.points[0], chart.shape.periodic[0]),
                   stencil_start<N>(coordinates.y, chart.shape.points[1], chart.shape.periodic[1])};
  Weights<N> weight_i, slope_i, weight_j, slope_j;
  lagrange_weights(coordinates.x - first.i, weight_i, slope_i);
  lagrange_weights(coordinates.y - first.j, weight_j, slope_j);
  const Vec2* row = &atlas.nodes[chart.node_index(first)];
  Mapping mapping;
  KH_UNROLL
  for (int a = 0; a < N; ++a, row += chart.node_pitch()) {
    Vec2 value = weight_j[0] * row[0], slope = slope_j[0] * row[0];
    KH_UNROLL
    for (int b = 1; b < N; ++b) {
      value += weight_j[b] * row[b];
      slope += slope_j[b] * row[b];
    }
    mapping.position += weight_i[a] * value;
    mapping.along_i += slope_i[a] * value;
    mapping.along_j += weight_i[a] * slope;
  }
  return mapping;
}

/// Wraps the coordinates of a periodic direction, taking the position along, and stops the others a little
/// past the sides. Returns whether it stopped one.
KH_INLINE bool confine(const Chart& chart, double overhang, Location& at) {
  bool stopped = false;
  KH_UNROLL
  for (int axis = 0; axis < 2; ++axis) {
    const double cells = chart.shape.cells(axis), free = at.coordinates[axis];
    if (free >= 0 && free < cells) continue;
    if (chart.shape.periodic[axis]) {
      at.coordinates[axis] = wrapped(free, cells);
      at.position += std::round((at.coordinates[axis] - free) / cells) * chart.period[axis];
    } else {
      at.coordinates[axis] = clamped(free, -overhang, cells + overhang);
      stopped = stopped || at.coordinates[axis] != free;
    }
  }
  return stopped;
}

/// The side beyond which the coordinates lie, or -1. The gas reaches a hair past walls, which are smooth
/// where the mapping may not be.
KH_INLINE int side_crossed(const Chart& chart, Vec2 coordinates, bool stopped) {
  constexpr double round_off = 1e-9;
  int wall = -1;
  KH_UNROLL
  for (int axis = 0; axis < 2; ++axis) {
    const bool high = coordinates[axis] > chart.shape.cells(axis) + round_off;
    if (!high && coordinates[axis] >= -round_off) continue;
    const int side = 2 * axis + (high ? 1 : 0);
    if (chart.sides[side] != SideKind::wall) return side;
    wall = side;
  }
  return stopped ? wall : -1;
}

/// Search-locate: from the guess, step through the cells towards the position, and finish by Newton's method.
/// `tolerance` bounds the last step, in cells; the error is about its square.
template <int N, Memory Space>
KH_INLINE Search locate(const AtlasView<Space>& atlas, Location at, double tolerance = 1e-5) {
  constexpr double longest_step = 3, overhang = N == 2 ? 3 : 0.5;
  constexpr int most_steps = 48;
  const Chart& chart = atlas.charts[at.block];
  bool stopped = false, converged = false;
  if (chart.uniform) {
    const Vec2 offset = at.position - chart.origin;
    at.coordinates = {offset.x * chart.inverse_spacing.x, offset.y * chart.inverse_spacing.y};
    stopped = confine(chart, 0.5, at);
    converged = true;
  }
  for (int steps = 0; !converged && steps < most_steps; ++steps) {
    const Mapping here = map_coordinates<N>(atlas, chart, at.coordinates);
    const Vec2 miss = at.position - here.position, before = at.coordinates;
    Vec2 step =
        (1 / cross(here.along_i, here.along_j)) * Vec2{cross(miss, here.along_j), cross(here.along_i, miss)};
    const double length = greater(std::abs(step.x), std::abs(step.y));
    if (!(std::abs(step.x) + std::abs(step.y) < 1e12)) break;
    if (length > longest_step) step = (longest_step / length) * step;
    at.coordinates += step;
    stopped = confine(chart, overhang, at);
    // Odd stencils change in mid-cell, where the mapping has a tiny jump that Newton's method may straddle.
    converged = length < (steps < most_steps - 2 ? tolerance : 1e-2) ||
                (stopped && norm(at.coordinates - before) < 1e-2);
  }
  const int side = side_crossed(chart, at.coordinates, stopped);
  return {at, converged && side < 0, side};
}

/// In the block on the other side of a link.
template <int N, Memory Space>
KH_INLINE Search locate(const AtlasView<Space>& atlas, const Link& link, Vec2 position) {
  return locate<N>(atlas, {link.block, position + link.shift, link.coordinates});
}

/// Finds a position in one block without a guess, through the block's tree.
template <int N, Memory Space>
KH_HOST_DEVICE Search locate_in_block(const AtlasView<Space>& atlas, int block, Vec2 position,
                                      double tolerance = 1e-5) {
  const Chart& chart = atlas.charts[block];
  Search result;
  search_tree(atlas.branches.part(chart.first_branch, chart.branches), Box{position, position},
              [&](int tile) {
                const Node corner{tile / chart.tiles(1) * Chart::tile, tile % chart.tiles(1) * Chart::tile};
                const Vec2 guess{lesser(corner.i + 0.5 * Chart::tile, chart.shape.cells(0) - 0.5),
                                 lesser(corner.j + 0.5 * Chart::tile, chart.shape.cells(1) - 0.5)};
                result = locate<N>(atlas, {block, position, guess}, tolerance);
                return result.found;
              });
  return result;
}

template <Memory Space>
KH_INLINE CellUse use_of(const AtlasView<Space>& atlas, const Search& search) {
  if (!search.found) return CellUse::none;
  return atlas.cell_uses[atlas.charts[search.location.block].cell_index(search.location.coordinates)];
}

/// Calls visit(location) for `at`, and for its place in each other block that the mapping table links its
/// cell to.
template <int N, Memory Space, class Visit>
KH_INLINE void for_each_cover(const AtlasView<Space>& atlas, const Location& at, const Visit& visit) {
  const Index cell = atlas.charts[at.block].cell_index(at.coordinates);
  const int first = atlas.first_link[cell], end = atlas.first_link[cell + 1];
  for (int n = first - 1; n < end; ++n) {  // one call of `visit`, which is inlined
    const Search search = n < first ? Search{at, true} : locate<N>(atlas, atlas.links[n], at.position);
    if (search.found) visit(search.location);
  }
}

/// The global search: the latest block in which the position is at home, or failing that usable.
/// Its block is -1 where there is no gas.
template <int N, Memory Space>
KH_HOST_DEVICE Location locate_anywhere(const AtlasView<Space>& atlas, Vec2 position,
                                        double tolerance = 1e-5) {
  const Vec2 reduced = atlas.lattice.reduce(position);
  Location usable;
  for (int block = static_cast<int>(atlas.charts.size) - 1; block >= 0; --block) {
    for (Index n = 0; n < atlas.shifts.size; ++n) {
      const Search search = locate_in_block<N>(atlas, block, reduced + atlas.shifts[n], tolerance);
      const CellUse use = use_of(atlas, search);
      if (use == CellUse::home) return search.location;
      if (use == CellUse::usable && usable.block < 0) usable = search.location;
    }
  }
  return usable;
}

}  // namespace khamsin
