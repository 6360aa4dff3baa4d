#include "grids/overset/overlaps.hpp"

#include <algorithm>

namespace khamsin {
namespace {

/// Walls are lenient to particles, but a point that is really past one is not in the block.
bool is_inside(const Shape& shape, Vec2 coordinates) {
  constexpr double slack = 0.05;
  return coordinates.x > -slack && coordinates.y > -slack && coordinates.x < shape.cells(0) + slack &&
         coordinates.y < shape.cells(1) + slack;
}

void add_locations(const Atlas& atlas, int own_block, Vec2 position, std::vector<Location>& found) {
  const AtlasView<Memory::host> view = atlas.view();
  const Vec2 reduced = atlas.lattice.reduce(position);
  const double apart = 1e-9 * norm(atlas.bounds.size());
  const std::size_t first = found.size();
  for (int block = 0; block < count_of(atlas.charts); ++block) {
    const Chart& chart = atlas.charts[block];
    const bool repeats = norm(chart.period[0]) + norm(chart.period[1]) > 0;
    if (block == own_block && repeats) continue;
    for (const Vec2 shift : atlas.shifts) {
      if (block == own_block && norm(reduced + shift - position) < apart) continue;
      const Search search = locate_in_block<4>(view, block, reduced + shift, assembly_tolerance);
      if (!search.found || !is_inside(chart.shape, search.location.coordinates)) continue;
      const bool known = found.size() > first && found.back().block == block && repeats;
      if (!known) found.push_back(search.location);
    }
  }
}

}  // namespace

Overlaps::Overlaps(const std::vector<Block>& blocks, const Atlas& atlas)
    : blocks_(blocks),
      atlas_(atlas),
      body_side_(blocks.size(), -1),
      first_(blocks.size()),
      locations_(blocks.size()) {
  for (int block = 0; block < count_of(blocks); ++block) {
    for (int side = 3; side >= 0; --side) {
      if (blocks[block].bounds_body(side)) body_side_[block] = side;
    }
  }
  for (int block = 0; block < count_of(blocks); ++block) {
    std::vector<Location>& found = locations_[block];
    first_[block].push_back(0);
    for (const Vec2 position : blocks[block].nodes) {
      add_locations(atlas, block, position, found);
      // By insertion, since precedence among three blocks need not be transitive.
      const auto first = found.begin() + first_[block].back();
      for (auto next = first; next != found.end(); ++next) {
        std::rotate(std::find_if(first, next, [&](const Location& other) { return beats(*next, other); }),
                    next, next + 1);
      }
      first_[block].push_back(count_of(found));
    }
  }
}

double Overlaps::distance_to_body(const Location& at) const {
  const Chart& chart = atlas_.charts[at.block];
  const int side = body_side_[at.block], axis = normal_axis(side);
  Vec2 foot = at.coordinates;
  foot[axis] = is_high_side(side) ? chart.shape.cells(axis) : 0;
  return norm(at.position - map_coordinates<4>(atlas_.view(), chart, foot).position);
}

bool Overlaps::beats(const Location& a, const Location& b) const {
  if (body_side_[a.block] >= 0 && body_side_[b.block] >= 0) {
    const double to_a = distance_to_body(a), to_b = distance_to_body(b);
    if (std::abs(to_a - to_b) > 1e-9 * (to_a + to_b)) return to_a < to_b;
  }
  return a.block > b.block;
}

}  // namespace khamsin
