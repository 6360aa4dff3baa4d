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

}  // namespace

Overlaps::Overlaps(const std::vector<Block>& blocks, const CompositeGrid& composite, const TimeWindow& window,
                   std::vector<Mask> wanted)
    : blocks_(blocks),
      composite_(composite),
      wanted_(std::move(wanted)),
      body_side_(blocks.size(), -1),
      first_(blocks.size()),
      locations_(blocks.size()) {
  const Frames frames(blocks);
  for (int instant = 0; instant < window.instants; ++instant) {
    if (2 * instant + 1 != window.instants)
      placements_.push_back(frames.placements(window.time(instant), window.middle()));
  }
  for (int block = 0; block < count_of(blocks); ++block) {
    for (int side = 3; side >= 0; --side) {
      if (surrounds_body(blocks[block], side)) body_side_[block] = side;
    }
  }
  for (int block = 0; block < count_of(blocks); ++block) {
    const std::vector<Image> images = images_for(block);
    first_[block].reserve(blocks[block].shape.size() + 1);
    first_[block].push_back(0);
    for (Index point = 0; point < blocks[block].shape.size(); ++point) {
      if (!is_wanted(block, point)) {
        first_[block].push_back(first_[block].back());
        continue;
      }
      find_overlaps(location_of(block, point), images);
      order_last_point(block);
    }
  }
}

std::vector<Overlaps::Image> Overlaps::images_for(int block) const {
  std::vector<Image> images;
  for (int other = 0; other < count_of(blocks_); ++other) {
    if (other == block && blocks_[block].repeats()) continue;
    const Box bounds = composite_.bounds_of(other).placed(composite_.components[other].placement);
    for (const Vec2 shift : composite_.shifts) images.push_back({other, shift, bounds.moved(-1.0 * shift)});
  }
  return images;
}

void Overlaps::find_overlaps(const Location& own, const std::vector<Image>& images) {
  const Vec2 reduced = composite_.periodicity.reduce(own.position);
  int last_block = -1;
  for (const Image& image : images) {
    if (!image.bounds.touches({reduced, reduced})) continue;
    const ComponentGrid& component = composite_.components[image.block];
    if (image.block == last_block && component.repeats()) continue;
    if (image.block == own.block && !composite_.is_shift(reduced + image.shift - own.position)) continue;
    const SearchResult search =
        locate_in_block<4>(composite_.view(), image.block, reduced + image.shift, assembly_tolerance);
    if (!search.found || !is_inside(component.shape, search.location.coordinates)) continue;
    add_overlap(own, search.location);
    last_block = image.block;
  }
}

void Overlaps::add_overlap(const Location& own, const Location& other) {
  constexpr double rough_tolerance = 0.1;
  const ComponentGrid &from = composite_.components[own.block], &to = composite_.components[other.block];
  const Vec2 shift = other.position - own.position;
  Overlap overlap{
      other, {other.coordinates, other.coordinates}, from.moves_against(to, composite_.is_shift(shift))};
  for (int instant = 0; overlap.moves && instant < count_of(placements_); ++instant) {
    const std::vector<Placement>& then = placements_[instant];
    const Vec2 position =
        then[other.block].to_own(then[own.block].to_absolute(from.to_own(own.position)) + shift);
    const SearchResult search = locate_in_own_frame<4>(
        composite_.view(), {other.block, position, other.coordinates}, rough_tolerance);
    if (!search.found && !is_behind_side(composite_.view(), search)) return;
    overlap.swept.include(unwrapped(to.shape, search.location.coordinates, other.coordinates));
  }
  locations_[own.block].push_back(overlap);
}

void Overlaps::order_last_point(int block) {
  // By insertion, since precedence among three blocks need not be transitive.
  std::vector<Overlap>& found = locations_[block];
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
  const std::vector<Overlap> earlier = std::exchange(locations_[block], {});
  for (Index point = 0; point + 1 < size_of(first); ++point) {
    locations_[block].insert(locations_[block].end(), earlier.begin() + first[point],
                             earlier.begin() + first[point + 1]);
    for (auto [added, end] = more.equal_range(point); added != end; ++added)
      add_overlap(location_of(block, point), added->second);
    order_last_point(block);
  }
}

double Overlaps::distance_to_body(const Location& at) const {
  const ComponentGrid& component = composite_.components[at.block];
  const int side = body_side_[at.block], axis = normal_axis(side);
  Vec2 foot = at.coordinates;
  foot[axis] = is_high_side(side) ? component.shape.cells(axis) : 0;
  return norm(at.position - position_at<4>(composite_.view(), at.block, foot));
}

bool Overlaps::takes_precedence(const Location& a, const Location& b) const {
  if (body_side_[a.block] >= 0 && body_side_[b.block] >= 0) {
    const double to_a = distance_to_body(a), to_b = distance_to_body(b);
    if (std::abs(to_a - to_b) > 1e-9 * (to_a + to_b)) return to_a < to_b;
  }
  return a.block > b.block;
}

}  // namespace khamsin
