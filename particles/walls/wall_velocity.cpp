#include "particles/walls/wall_velocity.hpp"

namespace khamsin {
namespace {

std::vector<Vec3> velocities_on_side(const Domain& domain, WallSide wall, const WallMotion& motion,
                                     int layers) {
  constexpr int per_segment = WallVelocityTable::per_segment;
  const Block& block = domain.blocks[wall.block];
  std::vector<Vec3> values;
  for (int number = 0; number < block.shape.cells(1 - normal_axis(wall.side)); ++number) {
    const WallSegment segment = side_segment(block, wall.side, number);
    for (int n = 0; n < per_segment; ++n) {
      // The end itself, since a formula may have no value a rounding error beyond it.
      const Vec2 at = n + 1 < per_segment ? segment.point(n / (per_segment - 1.0))
                                          : block.position(block.shape.on_side(wall.side, number + 1));
      for (int k = 0; k < layers; ++k) values.push_back(motion.velocity(in_space(at, domain.span.height(k))));
    }
  }
  return values;
}

std::vector<Vec3> velocities_on_end(const Domain& domain, double z, const WallMotion& motion) {
  std::vector<Vec3> values;
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    for (Index n = 0; n < domain.blocks[block].shape.size(); ++n) {
      const bool is_hole = domain.roles[block][n] == Role::hole;
      values.push_back(is_hole ? Vec3{} : motion.velocity(in_space(domain.formula_position(block, n), z)));
    }
  }
  return values;
}

}  // namespace

WallVelocities::WallVelocities(const Domain& domain, const std::vector<WallMotion>& motions) {
  const std::vector<WallSide> sides = list_walls(domain.blocks);
  std::vector<WallVelocityTable> tables(wall_names(domain.blocks, domain.span).size());
  for (int wall = 0; wall < count_of(motions); ++wall) {
    if (!motions[wall].velocity) continue;
    const int end = wall - count_of(sides), layers = motions[wall].varies_along_span ? domain.span.points : 1;
    const std::vector<Vec3> values = end < 0
                                         ? velocities_on_side(domain, sides[wall], motions[wall], layers)
                                         : velocities_on_end(domain, end * domain.span.length, motions[wall]);
    tables[wall] = {values_.emplace_back(values).view(), layers};
  }
  tables_ = DeviceBuffer(tables);
}

}  // namespace khamsin
