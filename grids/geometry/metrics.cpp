#include "grids/geometry/metrics.hpp"

#include <algorithm>
#include <map>

#include "kernels/errors/error.hpp"
#include "kernels/schemes/line_factors.hpp"

namespace khamsin {
namespace {

Node on_line(int axis, int across, int along) {
  return axis == 0 ? Node{along, across} : Node{across, along};
}

/// `value(node)` must also serve nodes past a periodic end.
template <class Value>
std::vector<Vec2> differentiate(const Block& block, const std::vector<Role>& roles, int axis, Value value) {
  const Shape& shape = block.shape;
  const int length = shape.points[axis], halo = shape.periodic[axis] ? 6 : 0;
  const bool is_periodic = shape.periodic[axis];
  std::map<LinePattern, LineFactors> factors_of_pattern;
  std::vector<Vec2> result(shape.size());
  std::vector<double> values(length + 2 * halo);
  for (int across = 0; across < shape.points[1 - axis]; ++across) {
    const auto [entry, is_new] = factors_of_pattern.try_emplace(line_pattern(block, roles, axis, across));
    if (is_new)
      entry->second = factorise_line(CompactScheme::derivative(block.closure).rows(entry->first, is_periodic),
                                     is_periodic, halo);
    const Vec2 offset = value(on_line(axis, across, 0));  // taken off, to keep round-off small
    for (int part = 0; part < 2; ++part) {
      for (int n = -halo; n < length + halo; ++n)
        values[n + halo] = (value(on_line(axis, across, n)) - offset)[part];
      const std::vector<double> slopes = apply_to_line(entry->second, halo, values);
      for (int n = 0; n < length; ++n) result[shape.index(on_line(axis, across, n))][part] = slopes[n];
    }
  }
  return result;
}

std::vector<Vec2> tangents(const Block& block, int axis) {
  const Shape& shape = block.shape;
  if (block.uniform) {
    const int cells = shape.cells(axis);
    return std::vector<Vec2>(shape.size(),
                             (1.0 / cells) * (block.position(Node{}.moved(axis, cells)) - block.nodes[0]));
  }
  return differentiate(block, std::vector<Role>(shape.size(), Role::solved), axis,
                       [&](Node node) { return block.position(node); });
}

std::string remedy_for_fold(const Block& block, Node node) {
  constexpr int near = 4;
  for (int side = 0; side < plane_sides; ++side) {
    const int axis = normal_axis(side), along = 1 - axis;
    for (int offset = -near; offset <= near; ++offset) {
      const Node at = block.shape.on_side(side, node[along] + offset);
      if (block.shape.periodic[axis] || std::abs(at[axis] - node[axis]) > near ||
          !block.shape.has(at.moved(along, -1)) || !block.shape.has(at.moved(along, 1)))
        continue;
      const Vec2 corner = block.position(at);
      if (dot(corner - block.position(at.moved(along, -1)), block.position(at.moved(along, 1)) - corner) >= 0)
        continue;
      return fmt::format(
          "Its side {} has a sharp edge or cusp at ({:.6g}, {:.6g}). Round that edge, or give the body's "
          "outline to a "
          "profile block, which rounds it",
          block.side_names[side], corner.x, corner.y);
    }
  }
  return "Smooth the grid there. If an earlier release took it, so does 'flow.closure: kim'";
}

}  // namespace

LinePattern line_pattern(const Block& block, const std::vector<Role>& roles, int axis, int across) {
  const Shape& shape = block.shape;
  LinePattern pattern(shape.points[axis], hole_point);
  for (int n = 0; n < shape.points[axis]; ++n)
    pattern[n] = roles[shape.index(on_line(axis, across, n))] == Role::hole ? hole_point : active_point;
  for (const int side : {2 * axis, 2 * axis + 1}) {
    char& end = is_high_side(side) ? pattern.back() : pattern.front();
    if (end == active_point && is_physical(block.sides[side])) end = boundary_point;
  }
  return pattern;
}

std::vector<Metric> compute_metrics(const Block& block) {
  const Shape& shape = block.shape;
  const std::vector<Vec2> along_i = tangents(block, 0), along_j = tangents(block, 1);
  Index right_handed = 0;
  for (Index n = 0; n < shape.size(); ++n) right_handed += cross(along_i[n], along_j[n]) > 0 ? 1 : 0;
  const double hand = 2 * right_handed >= shape.size() ? 1 : -1;

  std::vector<Metric> metrics(shape.size());
  for (const bool by_cells : {true, false}) {
    for (Index n = 0; n < shape.size(); ++n) {
      const Node node = shape.node(n);
      metrics[n] = {{-hand * left_of(along_j[n]), hand * left_of(along_i[n])},
                    hand * cross(along_i[n], along_j[n])};
      if (by_cells ? !shape.has({node.i + 1, node.j + 1}) || hand * block.cell_area(node) > 0
                   : metrics[n].area > 0)
        continue;
      throw InputError("{}: block '{}' {} at i = {}, j = {} (counted from 0; x = {:.6g}, y = {:.6g}). {}",
                       block.where, block.name,
                       by_cells ? "has a folded or empty cell" : "is too abrupt for a positive Jacobian",
                       node.i, node.j, block.nodes[n].x, block.nodes[n].y, remedy_for_fold(block, node));
    }
  }
  return metrics;
}

std::vector<Vec2> metric_residuals(const Block& block, const std::vector<Metric>& metrics,
                                   const std::vector<Role>& roles) {
  const Shape& shape = block.shape;
  std::vector<Vec2> residuals(shape.size());
  for (int axis = 0; axis < 2; ++axis) {
    const std::vector<Vec2> part =
        differentiate(block, roles, axis, [&](Node node) { return metrics[shape.index(node)].face[axis]; });
    for (Index n = 0; n < shape.size(); ++n) residuals[n] += part[n];
  }
  return residuals;
}

std::vector<double> spin_residuals(const Block& block, const std::vector<Metric>& metrics,
                                   const std::vector<Role>& roles) {
  std::vector<Metric> swept = metrics;
  for (Index n = 0; n < block.shape.size(); ++n) {
    for (Vec2& face : swept[n].face) face = {cross(block.nodes[n] - block.motion.pivot, face), 0};
  }
  std::vector<double> residuals;
  residuals.reserve(swept.size());
  for (const Vec2 residual : metric_residuals(block, swept, roles)) residuals.push_back(residual.x);
  return residuals;
}

}  // namespace khamsin
