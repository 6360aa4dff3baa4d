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

std::vector<Vec2> columns_on_end(const Domain& domain, int block) {
  std::vector<Vec2> columns(domain.blocks[block].shape.size());
  for (Index n = 0; n < size_of(columns); ++n) columns[n] = domain.formula_column(block, n);
  return columns;
}

}  // namespace

WallVelocities::WallVelocities(const Domain& domain, const std::vector<WallMotion>& motions)
    : domain_(domain) {
  const std::vector<WallSide> sides = list_walls(domain.blocks);
  std::vector<WallVelocityTable> tables(wall_names(domain.blocks).size());
  for (int wall = 0; wall < count_of(motions); ++wall) {
    const WallMotion& motion = motions[wall];
    if (!motion.velocity) continue;
    std::vector<std::pair<int, ExtrudedPoints>> parts;
    const int end = wall - count_of(sides);
    if (end < 0) {
      parts.push_back({sides[wall].block,
                       {columns_on_side(domain, sides[wall]),
                        motion.varies_along_span ? domain.span.all_heights() : std::vector{0.0}}});
    }
    for (int block = 0; end >= 0 && block < count_of(domain.blocks); ++block)
      parts.push_back({block,
                       {columns_on_end(domain, block),
                        {list_end_walls(domain.blocks)[end] == back_side ? domain.span.length : 0}}});

    Index size = 0;
    for (const auto& part : parts) size += part.second.size();
    const DeviceView<Vec3> values = values_.emplace_back(size).view(),
                           rates = values_.emplace_back(motion.in_time.empty() ? 0 : size).view();
    tables[wall] = {values, count_of(parts.front().second.heights), rates};
    Index first = 0;
    for (const auto& [block, points] : parts) {
      tabulate(motion, block, points, values.part(first, points.size()),
               rates.size > 0 ? rates.part(first, points.size()) : rates);
      first += points.size();
    }
  }
  tables_ = DeviceBuffer(tables);
}

void WallVelocities::tabulate(const WallMotion& motion, int block, const ExtrudedPoints& points,
                              DeviceView<Vec3> values, DeviceView<Vec3> rates) {
  const Instant start = domain_.instant(block, 0);
  upload(values, points.tabulate([&](Vec3 at) { return motion.velocity(start.position_of(at)); }));
  if (must_be_renewed(motion.in_time, domain_.blocks[block].moves()))
    unsteady_.push_back({{motion.in_time, points, start}, block, values, rates});
}

void WallVelocities::set_time(double time) {
  for (const UnsteadyWall& wall : unsteady_)
    wall.velocity.evaluate(domain_.instant(wall.block, time), wall.values, wall.rates);
}

}  // namespace khamsin
