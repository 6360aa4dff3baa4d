#include "grids/walls/wall_distance.hpp"

#include <utility>

namespace khamsin {

WallDistance::WallDistance(const Domain& domain, const std::vector<Part>& parts, EndWalls ends)
    : periodicity_(Periodicity::of(domain.blocks.front())), ends_(ends) {
  for (const Part& part : parts) add_part(domain, part);
}

void WallDistance::add_part(const Domain& domain, const Part& part) {
  const WallSide wall = part.wall;
  constexpr int chords_in_segment = 8;
  const Block& block = domain.blocks[wall.block];
  const Pose pose = domain.pose(wall.block);
  const auto is_hole = [&](int n) {
    return domain.roles(wall.block)[block.shape.index(block.shape.on_side(wall.side, n))] == Role::hole;
  };
  std::vector<Vec2> points;
  for (int number = part.first; number <= part.last; ++number) {
    if (number == part.last || (is_hole(number) && is_hole(number + 1))) {
      if (!points.empty()) outlines_.emplace_back(std::exchange(points, {}));
      continue;
    }
    const WallSegment segment = side_segment(block, wall.side, number);
    for (int n = points.empty() ? 0 : 1; n <= chords_in_segment; ++n)
      points.push_back(pose.to_absolute(segment.point(1.0 * n / chords_in_segment)));
  }
}

double WallDistance::operator()(Vec3 position) const {
  if (position.x != last_position_.x || position.y != last_position_.y) {
    last_position_ = in_plane(position);
    last_distance_ = distance_in_plane(last_position_);
  }
  return lesser(last_distance_, greater(ends_.gap(position.z, 0), 0.0));
}

double WallDistance::distance_in_plane(Vec2 position) const {
  double least = HUGE_VAL;
  for (const Polyline& outline : outlines_) {
    const Vec2 image = position + periodicity_.nearest_shift(outline.points().front() - position);
    for (const Vec2 shift : periodicity_.shifts_up_to({1, 1}))
      least = lesser(least, outline.nearest_to(image + shift).distance);
  }
  return least;
}

}  // namespace khamsin
