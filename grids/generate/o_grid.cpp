#include "grids/generate/o_grid.hpp"

#include <algorithm>

namespace khamsin {
namespace {

/// How a point of the front moves for each unit that the front advances.
struct FrontMotion {
  Vec2 velocity;
  double longest_step;  ///< that is stable
};

FrontMotion front_motion(Vec2 before, Vec2 point, Vec2 after, double distance, double wall_spacing,
                         double gas_side) {
  const double behind = norm(point - before), ahead = norm(after - point), spacing = (behind + ahead) / 2;
  const Vec2 tangent = unit(unit(point - before) + unit(after - point)), normal = gas_side * left_of(tangent);
  const double concavity = dot(unit(after - point) - unit(point - before), normal) / spacing;

  // Sliding towards the longer edge spreads the fan from a tight edge over its neighbours.
  const double sliding = 2.5 * -std::expm1(-distance / (4 * wall_spacing));
  // Hollows advance faster, or their normals would meet. A little of the same damps wiggles everywhere.
  const double filling =
      0.15 * sliding * spacing + (concavity > 0 ? 2 * distance * -std::expm1(-4 * distance * concavity) : 0);
  const Vec2 velocity =
      (1 + filling * concavity) * normal + sliding * std::tanh((ahead - behind) / spacing / 3) * 3 * tangent;
  const double shortest = std::min(behind, ahead);
  return {velocity, 0.15 * shortest / (1 + sliding + 2 * filling / shortest)};
}

/// The points before and after each of a wall's or a front's.
struct Neighbours {
  bool is_closed;
  Vec2
      end_tangents[2];  ///< of an open wall. Beyond its ends lie mirror images, which keep those square to it

  Vec2 operator()(const std::vector<Vec2>& points, int i, int way) const {
    const int size = count_of(points);
    if (is_closed || (i + way >= 0 && i + way < size)) return points[wrapped(i + way, size)];
    const Vec2 tangent = end_tangents[way > 0 ? 1 : 0], inner = points[i - way];
    return inner - 2 * dot(inner - points[i], tangent) * tangent;
  }
};

Block march(const std::vector<Vec2>& wall, const Neighbours& next, int layers, double thickness,
            const Stretching& stretching, bool stays_parallel) {
  const int around = count_of(wall);
  Block block;
  block.shape = {{around, layers}, {next.is_closed, false}};
  block.nodes.resize(block.shape.size());

  std::vector<Vec2> front = wall, velocities(around);
  double distance = 0;
  for (int layer = 0; layer < layers; ++layer) {
    const double even = 1.0 * layer / (layers - 1),
                 target = thickness * (stretching ? stretching(even) : even);
    block.layer_distances.push_back(target);
    while (distance < target) {
      double step = thickness / 256;
      for (int i = 0; i < around; ++i) {
        const FrontMotion advance =
            front_motion(next(front, i, -1), front[i], next(front, i, 1), stays_parallel ? 0 : distance,
                         norm(next(wall, i, 1) - next(wall, i, -1)) / 2, next.is_closed ? -1 : 1);
        velocities[i] = advance.velocity;
        step = std::min(step, advance.longest_step);
      }
      step = std::min(std::max(step, 1e-6 * thickness),
                      target - distance);  // a front that collapses is refused later, as folded
      for (int i = 0; i < around; ++i) front[i] += step * velocities[i];
      distance = target - distance <= step ? target : distance + step;
    }
    for (int i = 0; i < around; ++i) block.nodes[block.shape.index({i, layer})] = front[i];
  }
  return block;
}

}  // namespace

Block make_o_grid(const std::vector<Vec2>& wall, int layers, double thickness, const Stretching& stretching) {
  Block block = march(wall, {true, {}}, layers, thickness, stretching, false);
  block.side_names = {"", "", "inner", "outer", "front", "back"};
  return block;
}

Block make_wall_layer(const std::vector<Vec2>& wall, int layers, double thickness,
                      const Stretching& stretching, bool stays_parallel) {
  const auto tangent = [](Vec2 end, Vec2 next, Vec2 third) {
    return unit(4.0 * (next - end) - (third - end));
  };
  const Neighbours next{
      false, {tangent(wall[0], wall[1], wall[2]), tangent(wall.end()[-1], wall.end()[-2], wall.end()[-3])}};
  Block block = march(wall, next, layers, thickness, stretching, stays_parallel);
  block.side_names = {"start", "end", "inner", "outer", "front", "back"};
  return block;
}

}  // namespace khamsin
