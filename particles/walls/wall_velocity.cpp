#include "particles/walls/wall_velocity.hpp"

namespace khamsin {

WallVelocities::WallVelocities(const Domain& domain, const std::vector<WallMotion>& motions) {
  constexpr int per_segment = WallVelocityTable::per_segment;
  const std::vector<WallSide> walls = list_walls(domain.blocks);
  std::vector<WallVelocityTable> tables(walls.size());
  for (std::size_t wall = 0; wall < motions.size(); ++wall) {
    if (!motions[wall].velocity) continue;
    const Block& block = domain.blocks[walls[wall].block];
    const int side = walls[wall].side, layers = motions[wall].varies_along_span ? domain.span.points : 1;
    std::vector<Vec3> values;
    for (int number = 0; number < block.shape.cells(1 - normal_axis(side)); ++number) {
      const WallSegment segment = side_segment(block, side, number);
      for (int n = 0; n < per_segment; ++n) {
        // The end itself, since a formula may have no value a rounding error beyond it.
        const Vec2 at = n + 1 < per_segment ? segment.point(n / (per_segment - 1.0))
                                            : block.position(block.shape.on_side(side, number + 1));
        for (int k = 0; k < layers; ++k)
          values.push_back(motions[wall].velocity(in_space(at, k * domain.span.spacing())));
      }
    }
    tables[wall] = {values_.emplace_back(values).view(), layers};
  }
  tables_ = DeviceBuffer(tables);
}

}  // namespace khamsin
