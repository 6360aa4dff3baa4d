#include "particles/collisions/rank_map.hpp"

namespace khamsin {

RankMap::RankMap(const Domain& domain, int rank, int ranks) : view_{} {
  constexpr int cells = RankMapView<Memory::device>::cells;
  const Periodicity& periodicity = domain.composite().periodicity;
  const Box& bounds = domain.composite().bounds;
  view_.origin = bounds.low;
  view_.words = (ranks + 63) / 64;
  for (int axis = 0; axis < 2; ++axis) {
    view_.is_periodic[axis] = norm(periodicity.period[axis]) > 0;
    Vec2 direction{1.0 - axis, 1.0 * axis};
    if (norm(periodicity.period[1 - axis]) > 0) direction = left_of(unit(periodicity.period[1 - axis]));
    if (dot(direction, bounds.size()) < 0) direction = -1.0 * direction;
    const double extent = std::abs(direction.x) * bounds.size().x + std::abs(direction.y) * bounds.size().y;
    view_.per_length[axis] =
        cells * (view_.is_periodic[axis] ? periodicity.dual[axis] : (1 / extent) * direction);
  }

  const TimeWindow& window = domain.assembly().leg;
  std::vector<std::vector<Placement>> placements;
  placements.reserve(window.instants);
  for (int instant = 0; instant < window.instants; ++instant)
    placements.push_back(domain.frames.placements(window.time(instant), window.middle()));
  std::vector<std::uint64_t> bits(Index{cells} * cells * view_.words);
  for (int number = 0; ranks > 1 && number < count_of(domain.blocks); ++number) {
    const Block& block = domain.blocks[number];
    for (Index n = 0; n < block.shape.size(); ++n) {
      const Node cell = block.shape.node(n);
      const int owner = domain.partitions[number].rank_of(cell);
      if (owner == rank ||
          domain.composite().table->cell_uses[domain.composite().components[number].first_cell + n] ==
              CellUse::none)
        continue;
      const Vec2 corner = block.position(cell), opposite = block.position({cell.i + 1, cell.j + 1});
      const double diagonal = greater(
          norm(opposite - corner), norm(block.position(cell.moved(0, 1)) - block.position(cell.moved(1, 1))));
      Box swept;
      for (const std::vector<Placement>& then : placements)
        swept.include(then[number].to_absolute(0.5 * (corner + opposite)));
      // Its size again allows for the path between the instants.
      view_.for_each_cell(swept.middle(), diagonal + norm(swept.size()),
                          [&](int first) { bits[first + owner / 64] |= std::uint64_t{1} << owner % 64; });
    }
  }
  bits_ = DeviceBuffer(bits);
  view_.bits = bits_.view();
}

}  // namespace khamsin
