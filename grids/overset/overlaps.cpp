#include "grids/overset/overlaps.hpp"

#include "grids/overset/hole_cutting.hpp"

#include <algorithm>

namespace khamsin {
namespace {

/// The search accepts positions a little past a wall, but a point that is really past one is not in the
/// block.
bool is_inside(const Shape& shape, Vec2 coordinates) {
  constexpr double slack = 0.05;
  return coordinates.x > -slack && coordinates.y > -slack && coordinates.x < shape.cells(0) + slack &&
         coordinates.y < shape.cells(1) + slack;
}

void add_locations(const CompositeGrid& composite, int own_block, Vec2 position,
                   std::vector<Location>& found) {
  const CompositeGridView<Memory::host> view = composite.view();
  const Vec2 reduced = composite.periodicity.reduce(position);
  const double apart = 1e-9 * norm(composite.bounds.size());
  const std::size_t first = found.size();
  for (int block = 0; block < count_of(composite.components); ++block) {
    const ComponentGrid& component = composite.components[block];
    const bool repeats = norm(component.period[0]) + norm(component.period[1]) > 0;
    if (block == own_block && repeats) continue;
    for (const Vec2 shift : composite.shifts) {
      if (block == own_block && norm(reduced + shift - position) < apart) continue;
      const SearchResult search = locate_in_block<4>(view, block, reduced + shift, assembly_tolerance);
      if (!search.found || !is_inside(component.shape, search.location.coordinates)) continue;
      const bool known = found.size() > first && found.back().block == block && repeats;
      if (!known) found.push_back(search.location);
    }
  }
}

}  // namespace

Overlaps::Overlaps(const std::vector<Block>& blocks, const CompositeGrid& composite)
    : blocks_(blocks),
      composite_(composite),
      body_side_(blocks.size(), -1),
      first_(blocks.size()),
      locations_(blocks.size()) {
  for (int block = 0; block < count_of(blocks); ++block) {
    for (int side = 3; side >= 0; --side) {
      if (surrounds_body(blocks[block], side)) body_side_[block] = side;
    }
  }
  for (int block = 0; block < count_of(blocks); ++block) {
    std::vector<Location>& found = locations_[block];
    first_[block].push_back(0);
    for (const Vec2 position : blocks[block].nodes) {
      add_locations(composite, block, position, found);
      order_last_point(block);
    }
  }
}

void Overlaps::order_last_point(int block) {
  // By insertion, since precedence among three blocks need not be transitive.
  std::vector<Location>& found = locations_[block];
  const auto first = found.begin() + first_[block].back();
  for (auto next = first; next != found.end(); ++next) {
    std::rotate(
        std::find_if(first, next, [&](const Location& other) { return takes_precedence(*next, other); }),
        next, next + 1);
  }
  first_[block].push_back(count_of(found));
}

void Overlaps::add(int block, const std::multimap<Index, Location>& more) {
  const std::vector<int> first = std::exchange(first_[block], std::vector<int>(1, 0));
  const std::vector<Location> earlier = std::exchange(locations_[block], {});
  for (Index point = 0; point + 1 < size_of(first); ++point) {
    locations_[block].insert(locations_[block].end(), earlier.begin() + first[point],
                             earlier.begin() + first[point + 1]);
    for (auto [added, end] = more.equal_range(point); added != end; ++added)
      locations_[block].push_back(added->second);
    order_last_point(block);
  }
}

double Overlaps::distance_to_body(const Location& at) const {
  const ComponentGrid& component = composite_.components[at.block];
  const int side = body_side_[at.block], axis = normal_axis(side);
  Vec2 foot = at.coordinates;
  foot[axis] = is_high_side(side) ? component.shape.cells(axis) : 0;
  return norm(at.position - map_coordinates<4>(composite_.view(), component, foot).position);
}

bool Overlaps::takes_precedence(const Location& a, const Location& b) const {
  if (body_side_[a.block] >= 0 && body_side_[b.block] >= 0) {
    const double to_a = distance_to_body(a), to_b = distance_to_body(b);
    if (std::abs(to_a - to_b) > 1e-9 * (to_a + to_b)) return to_a < to_b;
  }
  return a.block > b.block;
}

}  // namespace khamsin
