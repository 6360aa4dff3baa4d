#include "grids/search/composite_grid.hpp"

namespace khamsin {
namespace {

std::vector<Box> tile_boxes(const Block& block, const Chart& chart) {
  std::vector<Box> boxes;
  for (int first_i = 0; first_i < block.shape.cells(0); first_i += Chart::tile) {
    for (int first_j = 0; first_j < block.shape.cells(1); first_j += Chart::tile) {
      Box box;
      for (int i = first_i; i <= lesser(first_i + Chart::tile, chart.shape.cells(0)); ++i) {
        for (int j = first_j; j <= lesser(first_j + Chart::tile, chart.shape.cells(1)); ++j)
          box.include(block.position({i, j}));
      }
      boxes.push_back(box.grown(0.05 * norm(box.size())));  // cells bulge past their corners
    }
  }
  return boxes;
}

}  // namespace

Atlas::Atlas(const std::vector<Block>& blocks) : lattice(Lattice::of(blocks.front())) {
  Index cells = 0;
  for (const Block& block : blocks) {
    const Shape& shape = block.shape;
    Chart chart{};
    chart.shape = shape;
    chart.uniform = block.uniform;
    chart.origin = block.nodes[0];
    for (int axis = 0; axis < 2; ++axis) {
      chart.period[axis] = block.period[axis];
      if (!block.uniform) continue;
      chart.inverse_spacing[axis] =
          shape.cells(axis) / (block.position(Node{}.moved(axis, shape.cells(axis))) - chart.origin)[axis];
    }
    for (int side = 0; side < 4; ++side) chart.sides[side] = block.sides[side];

    chart.first_cell = cells;
    cells += shape.size();
    chart.first_node = size_of(nodes);
    for (int i = -Chart::padding; i < shape.points[0] + Chart::padding; ++i) {
      for (int j = -Chart::padding; j < shape.points[1] + Chart::padding; ++j) {
        nodes.push_back(shape.has({i, j}) ? block.position({i, j}) : Vec2{});
      }
    }

    const std::vector<Branch> tree = build_box_tree(tile_boxes(block, chart));
    chart.first_branch = count_of(branches);
    chart.branches = count_of(tree);
    branches.insert(branches.end(), tree.begin(), tree.end());
    bounds.include(tree.front().box);
    charts.push_back(chart);
  }
  // A search starts from a position within one period of the origin, which need not be inside the bounds.
  Box reduced = bounds;
  for (const Vec2 corner : {lattice.period[0], lattice.period[1], lattice.period[0] + lattice.period[1]})
    reduced.include(lattice.origin + corner);
  shifts = lattice.shifts(reduced, bounds);
}

}  // namespace khamsin
