#include "grids/generate/o_grid.hpp"

#include <algorithm>

namespace khamsin {
namespace {

/// How a point of the front moves for each unit that the front advances.
struct FrontMotion {
  Vec2 velocity;
  double longest_step;  ///< that is stable
};

FrontMotion front_motion(Vec2 before, Vec2 point, Vec2 after, double distance, double wall_spacing) {
  const double behind = norm(point - before), ahead = norm(after - point), spacing = (behind + ahead) / 2;
  const Vec2 tangent = unit(unit(point - before) + unit(after - point)), normal = -1.0 * left_of(tangent);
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

}  // namespace

Block make_o_grid(const std::vector<Vec2>& wall, int layers, double thickness, const Stretching& stretching) {
  const int around = count_of(wall);
  Block block;
  block.shape = {{around, layers}, {true, false}};
  block.side_names = {"", "", "inner", "outer", "front", "back"};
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
        const int before = wrapped(i - 1, around), after = wrapped(i + 1, around);
        const FrontMotion advance = front_motion(front[before], front[i], front[after], distance,
                                                 norm(wall[after] - wall[before]) / 2);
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

}  // namespace khamsin
