#include "grids/search/composite_grid.hpp"

namespace khamsin {
namespace {

std::vector<Box> tile_boxes(const Block& block, const ComponentGrid& component) {
  std::vector<Box> boxes;
  for (int first_i = 0; first_i < block.shape.cells(0); first_i += ComponentGrid::tile) {
    for (int first_j = 0; first_j < block.shape.cells(1); first_j += ComponentGrid::tile) {
      Box box;
      for (int i = first_i; i <= lesser(first_i + ComponentGrid::tile, component.shape.cells(0)); ++i) {
        for (int j = first_j; j <= lesser(first_j + ComponentGrid::tile, component.shape.cells(1)); ++j)
          box.include(block.position({i, j}));
      }
      boxes.push_back(box.grown(0.05 * norm(box.size())));  // cells bulge past their corners
    }
  }
  return boxes;
}

/// Every shift by which blocks may meet, wherever they turn, and with each up to half a period from its
/// place.
std::vector<Vec2> shifts_in_motion(const CompositeGrid& composite, const Frames& frames) {
  const Periodicity& periodicity = composite.periodicity;
  Node most;
  for (int axis = 0; axis < 2; ++axis) {
    const Vec2 dual = periodicity.dual[axis];
    if (norm(dual) == 0) continue;
    double low = 0, high = 1;
    for (int block = 0; block < count_of(composite.components); ++block) {
      const Motion& motion = frames.motion(frames.of_block(block));
      const Box& own = composite.bounds_of(block);
      const double middle = dot(dual, (motion.turns() ? motion.pivot : own.middle()) - periodicity.origin),
                   half = motion.turns() ? norm(dual) * own.reach_from(motion.pivot)
                                         : 0.5 * dot(Vec2{std::abs(dual.x), std::abs(dual.y)}, own.size()),
                   travel = frames.of_block(block) > 0 ? 0.5 : 0;
      low = lesser(low, middle - half - travel);
      high = greater(high, middle + half + travel);
    }
    most[axis] = static_cast<int>(high - low);
  }
  return periodicity.shifts_up_to(most);
}

}  // namespace

CompositeGrid::CompositeGrid(const std::vector<Block>& blocks)
    : periodicity(Periodicity::of(blocks.front())) {
  const Frames frames(blocks);
  has_relative_motion = frames.differ();
  Index cells = 0;
  for (const Block& block : blocks) {
    const Shape& shape = block.shape;
    ComponentGrid component{};
    component.shape = shape;
    component.frame = frames.of_block(count_of(components));
    component.turns = block.motion.turns();
    component.uniform = block.uniform;
    component.origin = block.nodes[0];
    for (int axis = 0; axis < 2; ++axis) {
      component.period[axis] = block.period[axis];
      if (!block.uniform) continue;
      component.inverse_spacing[axis] =
          shape.cells(axis) /
          (block.position(Node{}.moved(axis, shape.cells(axis))) - component.origin)[axis];
    }
    for (int side = 0; side < plane_sides; ++side) component.sides[side] = block.sides[side];
    std::ranges::copy(block.openings, component.openings);

    component.first_cell = cells;
    cells += shape.size();
    component.first_node = size_of(nodes);
    for (int i = -ComponentGrid::padding; i < shape.points[0] + ComponentGrid::padding; ++i) {
      for (int j = -ComponentGrid::padding; j < shape.points[1] + ComponentGrid::padding; ++j) {
        nodes.push_back(shape.has({i, j}) ? block.position({i, j}) : Vec2{});
      }
    }

    const std::vector<BoxTreeNode> tree = build_box_tree(tile_boxes(block, component));
    component.first_tree_node = count_of(tree_nodes);
    component.tree_nodes = count_of(tree);
    tree_nodes.insert(tree_nodes.end(), tree.begin(), tree.end());
    bounds.include(tree.front().box);
    components.push_back(component);
  }
  if (frames.any_moves()) {
    shifts = shifts_in_motion(*this, frames);
    return;
  }
  // A search starts from a position within one period of the origin, which need not be inside the bounds.
  Box reduced = bounds;
  for (const Vec2 corner :
       {periodicity.period[0], periodicity.period[1], periodicity.period[0] + periodicity.period[1]})
    reduced.include(periodicity.origin + corner);
  shifts = periodicity.shifts(reduced, bounds);
}

void CompositeGrid::place(const std::vector<Placement>& of_blocks) {
  for (int block = 0; block < count_of(components); ++block) components[block].placement = of_blocks[block];
}

}  // namespace khamsin
