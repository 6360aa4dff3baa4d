#include "grids/io/plot3d.hpp"

#include <algorithm>
#include <optional>

#include "grids/geometry/box_tree.hpp"
#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

/// The first plane across an index, if one coordinate is constant on it.
std::optional<Block> flat_plane(const Plot3dGrid& grid, int across) {
  const int first = across == 0 ? 1 : 0, second = across == 2 ? 1 : 2;
  const Index strides[3] = {1, grid.points[0], Index{grid.points[0]} * grid.points[1]};
  Block block;
  block.shape = {{grid.points[first], grid.points[second]}, {false, false}};
  if (block.shape.points[0] < 2 || block.shape.points[1] < 2) return std::nullopt;
  const auto node_at = [&](Index n) {
    return grid.nodes[block.shape.node(n).i * strides[first] + block.shape.node(n).j * strides[second]];
  };
  Vec3 extent;
  for (Index n = 0; n < block.shape.size(); ++n) {
    for (int axis = 0; axis < 3; ++axis)
      extent[axis] = std::max(extent[axis], std::abs((node_at(n) - grid.nodes[0])[axis]));
  }
  for (int constant = 2; constant >= 0; --constant) {
    if (extent[constant] > 1e-6 * norm(extent)) continue;
    for (Index n = 0; n < block.shape.size(); ++n)
      block.nodes.push_back({node_at(n)[constant == 0 ? 1 : 0], node_at(n)[constant == 2 ? 1 : 2]});
    return block;
  }
  return std::nullopt;
}

Block plane_of(const Plot3dGrid& grid, const std::string& where) {
  std::array<int, 3> order{2, 1, 0};
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return grid.points[a] < grid.points[b]; });
  for (const int across : order) {
    if (std::optional<Block> block = flat_plane(grid, across)) return *block;
  }
  throw InputError(
      "{}: none of the grid's first planes has a constant x, y or z. Khamsin extrudes a flat plane: export "
      "one",
      where);
}

bool coincide(const Block& block, Node a, Node b, Vec2 shift, int across) {
  const double spacing = norm(block.position(a.moved(across, a[across] == 0 ? 1 : -1)) - block.position(a));
  return norm(block.position(b) - block.position(a) - shift) <= 1e-2 * spacing;
}

/// How many points of the last line are those of the first, shifted.
int matching_points(const Block& block, int axis, Vec2 shift) {
  int matches = 0;
  for (int n = 0; n < block.shape.points[1 - axis]; ++n) {
    matches +=
        coincide(block, block.shape.on_side(2 * axis, n), block.shape.on_side(2 * axis + 1, n), shift, axis)
            ? 1
            : 0;
  }
  return matches;
}

void refuse_wake_cuts(const Block& block, const std::string& where) {
  for (int side = 0; side < plane_sides; ++side) {
    const int along = 1 - normal_axis(side), last = block.shape.points[along] - 1;
    int cut = 0;
    while (2 * cut + 1 < last &&
           coincide(block, block.shape.on_side(side, cut), block.shape.on_side(side, last - cut), {}, along))
      ++cut;
    if (cut < 2) continue;
    const Vec2 edge = block.position(block.shape.on_side(side, cut - 1));
    Box extent;
    for (const Vec2 node : block.nodes) extent.include(node);
    throw InputError(
        "{}: this is a C-grid (x from {:.6g} to {:.6g}, y from {:.6g} to {:.6g}): side {} folds on to itself "
        "in a wake cut over its first and last {} points, "
        "from ({:.6g}, {:.6g}) on. "
        "Khamsin does not join a block to itself there. Use an O-grid, or a profile block, on a background "
        "box",
        where, extent.low.x, extent.high.x, extent.low.y, extent.high.y, block.side_names[side], cut, edge.x,
        edge.y);
  }
}

void drop_last_line(Block& block, int axis, Vec2 period) {
  const Block open = block;
  block.shape.points[axis] -= 1;
  block.shape.periodic[axis] = true;
  block.period[axis] = period;
  block.nodes.resize(block.shape.size());
  for (Index n = 0; n < block.shape.size(); ++n) block.nodes[n] = open.position(block.shape.node(n));
}

}  // namespace

Block make_plot3d_block(const Plot3dGrid& grid, std::array<bool, 2> periodic, const std::string& where) {
  Block block = plane_of(grid, where);
  // The two sides of an O-grid's cusp look like a wake cut.
  const auto closes = [&](int axis) {
    return matching_points(block, axis, {}) == block.shape.points[1 - axis];
  };
  if (!closes(0) && !closes(1)) refuse_wake_cuts(block, where);
  for (int axis = 0; axis < 2; ++axis) {
    const Vec2 shift =
        periodic[axis] ? block.position(block.shape.on_side(2 * axis + 1, 0)) - block.nodes[0] : Vec2{};
    if (matching_points(block, axis, shift) == block.shape.points[1 - axis] && block.shape.points[axis] > 2) {
      drop_last_line(block, axis, shift);
    } else if (periodic[axis]) {
      throw InputError(
          "{}: the last line along {} is no shifted copy of the first, so it cannot be periodic. Repeat the "
          "first line at the end",
          where, "ij"[axis]);
    }
  }
  return block;
}

}  // namespace khamsin
