#include "grids/overset/mapping_table.hpp"

#include <algorithm>

namespace khamsin {
namespace {

enum class Linked { at_rest, all };

/// Whether no point of the square from `first` to `last` past the cell's corner has the role.
bool none_is(Role role, const Shape& shape, const std::vector<Role>& roles, Node cell, int first, int last) {
  for (int a = first; a <= last; ++a) {
    for (int b = first; b <= last; ++b) {
      const Node node{cell.i + a, cell.j + b};
      if (shape.has(node) && roles[shape.index(node)] == role) return false;
    }
  }
  return true;
}

CellUse use_of_cell(const Shape& shape, const std::vector<Role>& roles, Node cell) {
  if (!shape.has({cell.i + 1, cell.j + 1})) return CellUse::none;
  Node centre = cell;  // of the widest stencil, which moves inward at a side
  for (int axis = 0; axis < 2; ++axis) {
    if (!shape.periodic[axis]) centre[axis] = clamped(cell[axis], 1, shape.points[axis] - 3);
  }
  const auto is_solved = [&](Node corner) { return roles[shape.index(corner)] == Role::solved; };
  const bool has_solved_corners = is_solved(cell) && is_solved(cell.moved(0, 1)) &&
                                  is_solved(cell.moved(1, 1)) && is_solved({cell.i + 1, cell.j + 1});
  // The fringe keeps holes out of a centred stencil.
  if (has_solved_corners && centre.i == cell.i && centre.j == cell.j) return CellUse::solved;
  if (!none_is(Role::hole, shape, roles, centre, -2, 3)) return CellUse::none;
  return has_solved_corners ? CellUse::solved : CellUse::usable;
}

void link_cell(MappingTable& table, const CompositeGrid& composite,
               const std::vector<std::vector<Role>>& roles, const Overlaps& overlaps, Linked linked,
               int block, Node cell) {
  const ComponentGrid& component = composite.components[block];
  for (const Node corner : {cell, cell.moved(0, 1), cell.moved(1, 1), Node{cell.i + 1, cell.j + 1}}) {
    for (const Overlap& over : overlaps.over(block, component.shape.index(corner))) {
      if (over.moves && linked == Linked::at_rest) continue;
      const ComponentGrid& other = composite.components[over.block];
      const Node far_cell = other.shape.cell_at(over.coordinates);
      // In a solved cell, a particle needs the link only to feed back, and deep inside a hole nothing would
      // feel it.
      if (table.cell_uses[component.first_cell + component.shape.index(cell)] == CellUse::solved &&
          none_is(Role::solved, other.shape, roles[over.block], far_cell, -3, 4))
        continue;
      const MappingEntry link{
          over.block, over.coordinates,
          over.position - component.to_absolute(composite.nodes[component.node_index(corner)])};
      const bool known = std::any_of(
          table.links.begin() + table.first_link.back(), table.links.end(), [&](const MappingEntry& earlier) {
            return earlier.block == link.block &&
                   (other.repeats() || !composite.is_shift(earlier.shift - link.shift));
          });
      if (!known) table.links.push_back(link);
    }
  }
}

std::shared_ptr<const MappingTable> link_cells(MappingTable table, const CompositeGrid& composite,
                                               const std::vector<std::vector<Role>>& roles,
                                               const Overlaps& overlaps, Linked linked) {
  table.first_link.reserve(table.cell_uses.size() + 1);
  table.first_link.push_back(0);
  for (int block = 0; block < count_of(composite.components); ++block) {
    const Shape& shape = composite.components[block].shape;
    for (Index n = 0; n < shape.size(); ++n) {
      if (overlaps.is_wanted(block, n) && shape.has(shape.node(n).moved(0, 1).moved(1, 1)))
        link_cell(table, composite, roles, overlaps, linked, block, shape.node(n));
      table.first_link.push_back(count_of(table.links));
    }
  }
  return std::make_shared<const MappingTable>(std::move(table));
}

}  // namespace

std::shared_ptr<const MappingTable> build_mapping_table(const CompositeGrid& composite,
                                                        const std::vector<std::vector<Role>>& roles,
                                                        const Overlaps& overlaps) {
  MappingTable table;
  for (int block = 0; block < count_of(composite.components); ++block) {
    const Shape& shape = composite.components[block].shape;
    for (Index n = 0; n < shape.size(); ++n)
      table.cell_uses.push_back(use_of_cell(shape, roles[block], shape.node(n)));
  }
  return link_cells(std::move(table), composite, roles, overlaps, Linked::at_rest);
}

std::shared_ptr<const MappingTable> link_for_an_instant(const CompositeGrid& composite,
                                                        const std::vector<std::vector<Role>>& roles,
                                                        const Overlaps& overlaps) {
  return link_cells({.cell_uses = composite.table->cell_uses}, composite, roles, overlaps, Linked::all);
}

}  // namespace khamsin
