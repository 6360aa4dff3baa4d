#include "grids/overset/hole_cutting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "grids/geometry/polyline.hpp"
#include "grids/search/locate.hpp"

namespace khamsin {
namespace {

/// A side that closes on itself.
class Body {
 public:
  Body(const Block& block, int side)
      : outline_(Polyline::of_side(block, side)),
        is_casing_(outline_.encloses(block.position(block.shape.on_side(side ^ 1, 0)))) {}

  const std::vector<Vec2>& outline() const { return outline_.points(); }
  /// Whether the gas is inside the outline, as in a drum.
  bool is_casing() const { return is_casing_; }
  bool encloses(Vec2 point) const { return outline_.encloses(point); }

 private:
  Polyline outline_;
  bool is_casing_;
};

void mark_beside_outline(const CompositeGrid& composite, int block, const Body& body, bool is_own,
                         std::vector<std::uint8_t>& solid) {
  constexpr int samples_per_edge = 8;
  const Shape& shape = composite.components[block].shape;
  if (is_own && norm(composite.components[block].period[0]) + norm(composite.components[block].period[1]) > 0)
    return;
  for (std::size_t edge = 0; edge + 1 < body.outline().size(); ++edge) {
    const Vec2 a = body.outline()[edge], b = body.outline()[edge + 1];
    for (int sample = 0; sample < samples_per_edge; ++sample) {
      for (const Vec2 shift : composite.shifts) {
        if (is_own && norm(shift) == 0) continue;
        const SearchResult search = locate_in_block<4>(
            composite.view(), block, a + (1.0 * sample / samples_per_edge) * (b - a) + shift);
        const Vec2 at = search.location.coordinates;
        const Node nearest{static_cast<int>(std::lround(at.x)), static_cast<int>(std::lround(at.y))};
        if (search.found && shape.has(nearest)) solid[shape.index(nearest)] = 1;
      }
    }
  }
}

void mark_inside(const CompositeGrid& composite, const Block& block, const Body& body, bool is_own,
                 std::vector<std::uint8_t>& solid) {
  if (is_own && body.is_casing()) return;
  for (Index n = 0; n < block.shape.size(); ++n) {
    bool enclosed = false;
    for (const Vec2 shift : composite.shifts)
      enclosed = enclosed || (!(is_own && norm(shift) == 0) && body.encloses(block.nodes[n] + shift));
    if (enclosed != body.is_casing()) solid[n] = 1;
  }
}

/// The first few, as text.
std::string crossing_places(const Polyline& one, const Polyline& other, const CompositeGrid& composite,
                            bool is_own) {
  constexpr std::size_t most_shown = 4;
  std::vector<std::string> places;
  for (const Vec2 shift : composite.shifts) {
    for (int edge = 0; edge < one.edges() && !(is_own && norm(shift) == 0); ++edge) {
      const double digit =
          std::pow(10.0, std::floor(std::log10(norm(one.points()[edge + 1] - one.points()[edge]))));
      const auto rounded = [=](double value) { return digit * std::round(value / digit) + 0.0; };
      for (const Vec2 at : other.crossings(one.points()[edge] + shift, one.points()[edge + 1] + shift)) {
        const std::string place = fmt::format(" ({:.6g}, {:.6g})", rounded(at.x), rounded(at.y));
        if (places.size() < most_shown && std::ranges::count(places, place) == 0) places.push_back(place);
      }
    }
  }
  return std::accumulate(places.begin(), places.end(), std::string());
}

}  // namespace

std::vector<std::vector<std::uint8_t>> mark_solid_points(const std::vector<Block>& blocks,
                                                         const CompositeGrid& composite) {
  std::vector<std::vector<std::uint8_t>> solid;
  solid.reserve(blocks.size());
  for (const Block& block : blocks) solid.emplace_back(block.shape.size(), 0);
  for (int owner = 0; owner < count_of(blocks); ++owner) {
    for (int side = 0; side < 4; ++side) {
      if (!blocks[owner].cuts_holes(side) || !blocks[owner].is_loop(side)) continue;
      const Body body(blocks[owner], side);
      for (int block = 0; block < count_of(blocks); ++block) {
        mark_inside(composite, blocks[block], body, block == owner, solid[block]);
        mark_beside_outline(composite, block, body, block == owner, solid[block]);
      }
    }
  }
  return solid;
}

bool surrounds_body(const Block& block, int side) {
  return block.cuts_holes(side) && block.is_loop(side) &&
         (block.sides[side] == SideKind::wall || !Body(block, side).is_casing());
}

std::string describe_intersecting_bodies(const std::vector<Block>& blocks, const CompositeGrid& composite) {
  std::vector<std::pair<const Block*, Polyline>> bodies;
  for (const Block& block : blocks) {
    for (int side = 0; side < 4; ++side) {
      if (block.cuts_holes(side)) bodies.emplace_back(&block, Polyline::of_side(block, side));
    }
  }
  for (const auto& [block, outline] : bodies) {
    if (!block->is_closed(0) && !block->is_closed(1)) continue;
    for (const auto& [other, other_outline] : bodies) {
      const std::string places = crossing_places(outline, other_outline, composite, block == other);
      if (places.empty()) continue;
      return fmt::format(
          "{}: the body of block '{}' intersects {} at{}. Move them apart, or mesh them as one body",
          block->place, block->name,
          block == other ? "its own periodic image" : "a boundary of block '" + other->name + "'", places);
    }
  }
  return "";
}

}  // namespace khamsin
