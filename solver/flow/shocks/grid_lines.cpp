#include "solver/flow/shocks/grid_lines.hpp"

namespace khamsin {
namespace {

/// The functions take an offset along the line.
template <class Exists, class Size, class Spacing>
LineNeighbours neighbours_on(const Exists& exists, const Size& size, const Spacing& spacing) {
  LineNeighbours line;
  while (line.before < LineNeighbours::most && exists(-line.before - 1)) ++line.before;
  while (line.after < LineNeighbours::most && exists(line.after + 1)) ++line.after;
  const double own = size(0) * (line.before == 0 || line.after == 0 ? 0.5 : 1.0);
  for (const int step : {-1, 1}) {
    if (exists(step))
      line.faces[step > 0] = {lesser(size(0), size(step)) / own, 2 / (spacing(0) + spacing(step))};
  }
  return line;
}

double nearness_of_fringe(const Shape& shape, const std::vector<Role>& roles, Node node, int axis) {
  constexpr int reach = 12;
  const auto is_fringe = [&](Node other) {
    return shape.has(other) && roles[shape.index(other)] == Role::fringe;
  };
  int distance = 0;
  while (distance < reach && !is_fringe(node.moved(axis, -distance)) &&
         !is_fringe(node.moved(axis, distance)))
    ++distance;
  return lesser(2.0 * (reach - distance) / reach, 1.0);
}

std::vector<LineNeighbours> neighbours_in_plane(const Domain& domain, const Patch& grid) {
  const Shape& shape = domain.blocks[grid.block()].shape;
  std::vector<LineNeighbours> all(2 * grid.layout().columns());
  grid.for_each_column([&](Index n, Index column) {
    for (int axis = 0; axis < 2; ++axis) {
      const auto node = [&](int offset) { return shape.node(n).moved(axis, offset); };
      const auto metric = [&](int offset) { return domain.metrics[grid.block()][shape.index(node(offset))]; };
      const auto exists = [&](int offset) {
        return shape.has(node(offset)) && domain.roles(grid.block())[shape.index(node(offset))] != Role::hole;
      };
      if (!exists(0)) continue;
      all[2 * column + axis] = neighbours_on(
          exists, [&](int offset) { return metric(offset).area; },
          [&](int offset) { return domain.spacing(grid.block(), axis, shape.index(node(offset)), 0); });
      all[2 * column + axis].nearness_of_fringe =
          nearness_of_fringe(shape, domain.roles(grid.block()), node(0), axis);
      // An open side's point gives to its neighbour, but must be free to reach the side's own value.
      for (const int step : {-1, 1}) {
        if (!shape.has(node(step)) && domain.blocks[grid.block()].kind_at(
                                          2 * axis + (step > 0 ? 1 : 0), node(0)[1 - axis]) == SideKind::open)
          all[2 * column + axis].faces[step < 0 ? 1 : 0].volume_ratio = 0;
      }
    }
  });
  return all;
}

std::vector<LineNeighbours> neighbours_along(const Domain& domain, int block) {
  const Span& span = domain.span;
  std::vector<LineNeighbours> all(span.points);
  for (int k = 0; k < span.points; ++k) {
    const auto exists = [&](int offset) {
      return span.is_periodic() || (k + offset >= 0 && k + offset < span.points);
    };
    const auto spacing = [&](int offset) {
      return domain.spacing(block, 2, 0, wrapped(k + offset, span.points));
    };
    all[k] = neighbours_on(exists, spacing, spacing);
  }
  if (span.is_open[0]) all.front().faces[1].volume_ratio = 0;
  if (span.is_open[1]) all.back().faces[0].volume_ratio = 0;
  return all;
}

}  // namespace

GridLines::GridLines(const Domain& domain, const Patch& grid)
    : in_plane_(neighbours_in_plane(domain, grid)),
      along_span_(neighbours_along(domain, grid.block())),
      view_{grid.layout(), in_plane_.view(), along_span_.view(),
            domain.span.is_periodic() ? domain.span.points : 0} {}

}  // namespace khamsin
