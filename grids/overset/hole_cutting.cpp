#include "grids/overset/hole_cutting.hpp"

#include "grids/search/locate.hpp"

namespace khamsin {
namespace {

class Body {
 public:
  Body(const Block& block, int side) {
    for (int n = 0; n <= block.shape.points[1 - normal_axis(side)]; ++n)
      outline_.push_back(block.position(block.shape.on_side(side, n)));
    std::vector<Box> edges;
    for (std::size_t n = 1; n < outline_.size(); ++n)
      edges.push_back(Box::between(outline_[n - 1], outline_[n]));
    tree_ = build_box_tree(edges);
    is_casing_ = encloses(block.position(block.shape.on_side(side ^ 1, 0)));
  }

  const std::vector<Vec2>& outline() const { return outline_; }
  /// Whether the gas is inside the outline, as in a drum.
  bool is_casing() const { return is_casing_; }

  bool encloses(Vec2 point) const {
    if (!tree_.front().box.touches({point, point})) return false;
    bool inside = false;
    search_tree(view_of(tree_), Box{point, {point.x, Box{}.low.y}}, [&](int edge) {
      const Vec2 a = outline_[edge], b = outline_[edge + 1];
      if ((a.x > point.x) != (b.x > point.x) && a.y + (point.x - a.x) / (b.x - a.x) * (b.y - a.y) > point.y)
        inside = !inside;
      return false;
    });
    return inside;
  }

 private:
  std::vector<Vec2> outline_;
  std::vector<BoxTreeNode> tree_;
  bool is_casing_ = false;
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

}  // namespace

std::vector<std::vector<std::uint8_t>> mark_solid_points(const std::vector<Block>& blocks,
                                                         const CompositeGrid& composite) {
  std::vector<std::vector<std::uint8_t>> solid;
  solid.reserve(blocks.size());
  for (const Block& block : blocks) solid.emplace_back(block.shape.size(), 0);
  for (int owner = 0; owner < count_of(blocks); ++owner) {
    for (int side = 0; side < 4; ++side) {
      if (!blocks[owner].bounds_body(side)) continue;
      const Body body(blocks[owner], side);
      for (int block = 0; block < count_of(blocks); ++block) {
        mark_inside(composite, blocks[block], body, block == owner, solid[block]);
        mark_beside_outline(composite, block, body, block == owner, solid[block]);
      }
    }
  }
  return solid;
}

}  // namespace khamsin
