#include "grids/domain/slice.hpp"

#include <algorithm>

namespace khamsin {
namespace {

template <class IsShown>
void add_slice_cells(SliceSheet& sheet, const IsShown& is_shown) {
  for (Index n = 0; n < sheet.shape.size(); ++n) {
    const Node low = sheet.shape.node(n), high{low.i + 1, low.j + 1};
    if (!sheet.shape.has(high) || !is_shown(low)) continue;
    for (const Node corner : {low, low.moved(0, 1), high, low.moved(1, 1)})
      sheet.cells.push_back(sheet.shape.index(corner));
  }
}

SliceSheet sheet_of_block(const Domain& domain, int number, double z) {
  const Block& block = domain.blocks[number];
  SliceSheet sheet{block.name, block.shape};
  for (int axis = 0; axis < 2; ++axis) sheet.shape.periodic[axis] = block.is_closed(axis);
  for (Index n = 0; n < block.shape.size(); ++n)
    sheet.points.push_back(in_space(domain.absolute_position(number, block.shape.node(n)), z));
  add_slice_cells(sheet, [&](Node cell) {
    const auto is_hole = [&](Node node) {
      return domain.roles(number)[block.shape.index(node)] == Role::hole;
    };
    return domain.frames.differ() ||
           std::ranges::none_of(
               std::array{cell, cell.moved(0, 1), cell.moved(1, 1), Node{cell.i + 1, cell.j + 1}}, is_hole);
  });
  return sheet;
}

/// Where grid lines cross the plane in the block that has the gas there, or where a body will move on.
std::vector<Vec2> grid_line_crossings(const Domain& domain, int axis, double place) {
  const double tolerance = 1e-9 * norm(domain.composite().bounds.size());
  std::vector<Vec2> crossings;
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const Shape& shape = domain.blocks[block].shape;
    for (Index edge = 0; edge < 2 * shape.size(); ++edge) {
      const Node from = shape.node(edge / 2), to = from.moved(static_cast<int>(edge % 2), 1);
      if (!shape.has(to)) continue;
      const Vec2 start = domain.absolute_position(block, from),
                 path = domain.absolute_position(block, to) - start;
      for (const Vec2 shift : domain.composite().shifts) {
        const double fraction = (place - start[axis] - shift[axis]) / path[axis];
        if (std::abs(path[axis]) < tolerance || std::abs(fraction - 0.5) > 0.5 + 1e-9) continue;
        Vec2 at = domain.output_position(start + shift + fraction * path);
        at[axis] = place;
        const int owner = domain.locate_in_gas(at).block;
        if (owner == block || (owner < 0 && domain.frames.any_moves())) crossings.push_back(at);
      }
    }
  }
  std::ranges::sort(crossings, {}, [=](Vec2 at) { return at[1 - axis]; });
  const auto coincide = [=](Vec2 a, Vec2 b) { return norm(a - b) < tolerance; };
  crossings.erase(std::unique(crossings.begin(), crossings.end(), coincide), crossings.end());
  return crossings;
}

}  // namespace

std::vector<SliceSheet> slice_at(const Domain& domain, int axis, double place) {
  std::vector<SliceSheet> sheets;
  if (axis == 2) {
    for (int block = 0; block < count_of(domain.blocks); ++block)
      sheets.push_back(sheet_of_block(domain, block, place));
    return sheets;
  }
  const std::vector<Vec2> line = grid_line_crossings(domain, axis, place);
  if (line.empty()) return {};
  SliceSheet sheet{"plane", {{count_of(line), domain.span.points}}};
  for (const Vec2 column : line) {
    for (const double z : domain.span.all_heights()) sheet.points.push_back(in_space(column, z));
  }
  add_slice_cells(sheet, [&](Node cell) {
    return domain.frames.any_moves() ||
           domain.locate_in_gas(0.5 * (line[cell.i] + line[cell.i + 1])).block >= 0;
  });
  return {sheet};
}

}  // namespace khamsin
