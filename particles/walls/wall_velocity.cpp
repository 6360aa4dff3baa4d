#include "particles/walls/wall_velocity.hpp"

namespace khamsin {
namespace {

std::vector<Vec2> columns_on_side(const Domain& domain, WallSide wall) {
  constexpr int per_segment = WallVelocityTable::per_segment;
  const Block& block = domain.blocks[wall.block];
  std::vector<Vec2> columns;
  for (int number = 0; number < block.shape.cells(1 - normal_axis(wall.side)); ++number) {
    const WallSegment segment = side_segment(block, wall.side, number);
    for (int n = 0; n + 1 < per_segment; ++n) columns.push_back(segment.point(n / (per_segment - 1.0)));
    // The end itself, since a formula may have no value a rounding error beyond it.
    columns.push_back(block.position(block.shape.on_side(wall.side, number + 1)));
  }
  return columns;
}

std::vector<Vec2> columns_on_end(const Domain& domain) {
  std::vector<Vec2> columns;
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    for (Index n = 0; n < domain.blocks[block].shape.size(); ++n)
      columns.push_back(domain.formula_column(block, n));
  }
  return columns;
}

}  // namespace

WallVelocities::WallVelocities(const Domain& domain, const std::vector<WallMotion>& motions) {
  const std::vector<WallSide> sides = list_walls(domain.blocks);
  std::vector<WallVelocityTable> tables(wall_names(domain.blocks, domain.span).size());
  for (int wall = 0; wall < count_of(motions); ++wall) {
    const WallMotion& motion = motions[wall];
    if (!motion.velocity) continue;
    const int end = wall - count_of(sides);
    const ExtrudedPoints points =
        end >= 0 ? ExtrudedPoints{columns_on_end(domain), {end * domain.span.length}}
                 : ExtrudedPoints{columns_on_side(domain, sides[wall]),
                                  motion.varies_along_span ? domain.span.all_heights() : std::vector{0.0}};
    const DeviceView<Vec3> values = values_.emplace_back(points.tabulate(motion.velocity)).view(),
                           rates = values_.emplace_back(motion.in_time.empty() ? 0 : points.size()).view();
    tables[wall] = {values, count_of(points.heights), rates};
    if (rates.size > 0) unsteady_.push_back({{motion.in_time, points}, values, rates});
  }
  tables_ = DeviceBuffer(tables);
}

void WallVelocities::set_time(double time) {
  for (const UnsteadyWall& wall : unsteady_) wall.velocity.evaluate(time, wall.values, wall.rates);
}

}  // namespace khamsin
