#include "grids/overset/hole_cutting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "grids/geometry/polyline.hpp"
#include "grids/search/locate.hpp"

namespace khamsin {
namespace {

/// A side that closes on itself, in its block's frame.
class Body {
 public:
  Body(const Block& block, int side)
      : outline_(Polyline::of_side(block, side)),
        is_casing_(outline_.encloses(block.position(block.shape.on_side(side ^ 1, 0)))) {
    for (const Vec2 point : outline()) bounds_.include(point);
  }

  const std::vector<Vec2>& outline() const { return outline_.points(); }
  const Box& bounds() const { return bounds_; }
  /// Whether the gas is inside the outline, as in a drum.
  bool is_casing() const { return is_casing_; }
  bool encloses(Vec2 point) const { return bounds_.touches({point, point}) && outline_.encloses(point); }

 private:
  Polyline outline_;
  bool is_casing_;
  Box bounds_;
};

/// The shifts that bring the body of block `owner` into touch with another block, or with its own.
std::vector<Vec2> shifts_of_body(const CompositeGrid& composite, const Body& body, int owner, int block) {
  const Box of_body = body.bounds().placed(composite.components[owner].placement),
            of_block = composite.bounds_of(block).placed(composite.components[block].placement);
  std::vector<Vec2> shifts = composite.shifts;
  std::erase_if(shifts, [&](Vec2 shift) {
    return (block == owner && norm(shift) == 0) || !of_body.moved(shift).touches(of_block);
  });
  return shifts;
}

void mark_beside_outline(const CompositeGrid& composite, const Body& body, int owner, int block,
                         Mask& solid) {
  constexpr int samples_per_edge = 8;
  const Shape& shape = composite.components[block].shape;
  if (block == owner && composite.components[block].repeats()) return;
  for (const Vec2 shift : shifts_of_body(composite, body, owner, block)) {
    for (int n = 0; n < samples_per_edge * (count_of(body.outline()) - 1); ++n) {
      const Vec2 a = body.outline()[n / samples_per_edge], b = body.outline()[n / samples_per_edge + 1];
      const Vec2 position = composite.components[owner].to_absolute(
                                a + (1.0 * (n % samples_per_edge) / samples_per_edge) * (b - a)) +
                            shift;
      const SearchResult search = locate_in_block<4>(composite.view(), block, position);
      const Vec2 at = search.location.coordinates;
      const Node nearest{static_cast<int>(std::lround(at.x)), static_cast<int>(std::lround(at.y))};
      if (search.found && shape.has(nearest)) solid[shape.index(nearest)] = 1;
    }
  }
}

void mark_inside(const CompositeGrid& composite, const Body& body, int owner, int block,
                 const std::vector<Vec2>& nodes, Mask& solid) {
  if (block == owner && body.is_casing()) return;
  const std::vector<Vec2> shifts = shifts_of_body(composite, body, owner, block);
  if (shifts.empty() && !body.is_casing()) return;
  for (Index n = 0; n < size_of(nodes); ++n) {
    const Vec2 position = composite.components[block].to_absolute(nodes[n]);
    const bool is_enclosed = std::ranges::any_of(shifts, [&](Vec2 shift) {
      return body.encloses(composite.components[owner].to_own(position - shift));
    });
    if (is_enclosed != body.is_casing()) solid[n] = 1;
  }
}

/// The first few, as text.
std::string crossing_points(const Polyline& one, const Polyline& other, const CompositeGrid& composite,
                            bool is_own) {
  constexpr std::size_t most_shown = 4;
  std::vector<std::string> points;
  for (const Vec2 shift : composite.shifts) {
    for (int edge = 0; edge < one.edges() && !(is_own && norm(shift) == 0); ++edge) {
      const double digit =
          std::pow(10.0, std::floor(std::log10(norm(one.points()[edge + 1] - one.points()[edge]))));
      const auto rounded = [=](double value) { return digit * std::round(value / digit) + 0.0; };
      for (const Vec2 at : other.crossings(one.points()[edge] + shift, one.points()[edge + 1] + shift)) {
        const std::string text = fmt::format(" ({:.6g}, {:.6g})", rounded(at.x), rounded(at.y));
        if (points.size() < most_shown && std::ranges::count(points, text) == 0) points.push_back(text);
      }
    }
  }
  return std::accumulate(points.begin(), points.end(), std::string());
}

}  // namespace

void mark_solid_points(const std::vector<Block>& blocks, const CompositeGrid& composite,
                       std::vector<Mask>& solid) {
  for (int owner = 0; owner < count_of(blocks); ++owner) {
    for (int side = 0; side < plane_sides; ++side) {
      if (!blocks[owner].cuts_holes(side) || !blocks[owner].is_loop(side)) continue;
      const Body body(blocks[owner], side);
      for (int block = 0; block < count_of(blocks); ++block) {
        mark_inside(composite, body, owner, block, blocks[block].nodes, solid[block]);
        mark_beside_outline(composite, body, owner, block, solid[block]);
      }
    }
  }
}

bool surrounds_body(const Block& block, int side) {
  return block.cuts_holes(side) && block.is_loop(side) &&
         (block.sides[side] == SideKind::wall || !Body(block, side).is_casing());
}

std::string describe_intersecting_bodies(const std::vector<Block>& blocks, const CompositeGrid& composite) {
  std::vector<std::pair<const Block*, Polyline>> bodies;
  for (const Block& block : blocks) {
    for (int side = 0; side < plane_sides; ++side) {
      if (block.cuts_holes(side)) bodies.emplace_back(&block, Polyline::of_side(block, side));
    }
  }
  for (const auto& [block, outline] : bodies) {
    if (!block->is_closed(0) && !block->is_closed(1)) continue;
    for (const auto& [other, other_outline] : bodies) {
      const std::string points = crossing_points(outline, other_outline, composite, block == other);
      if (points.empty()) continue;
      return fmt::format(
          "{}: the body of block '{}' intersects {} at{}. Move them apart, or mesh them as one body",
          block->where, block->name,
          block == other ? "its own periodic image" : "a boundary of block '" + other->name + "'", points);
    }
  }
  return "";
}

}  // namespace khamsin
