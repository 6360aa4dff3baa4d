#include "grids/overset/open_walls.hpp"

#include <algorithm>

#include "grids/geometry/polyline.hpp"

namespace khamsin {
namespace {

bool is_open_cutter(const Block& block, int side) { return block.cuts_holes(side) && !block.is_loop(side); }

bool is_on_side(const Block& block, Node node, SideKind kind) {
  for (int side = 0; side < plane_sides; ++side) {
    const int axis = normal_axis(side);
    if (block.sides[side] == kind && node[axis] == block.shape.on_side(side, 0)[axis]) return true;
  }
  return false;
}

bool is_on_physical_side(const Block& block, Node node) {
  return is_on_side(block, node, SideKind::wall) || is_on_side(block, node, SideKind::open);
}

/// Where a point lies behind a side.
struct Projection {
  Location on_side;
  double depth;
};

/// Connected points of one block that lie behind the sides of another.
using Pocket = std::map<Index, Projection>;

class PocketFinder {
 public:
  PocketFinder(const std::vector<Block>& blocks, const CompositeGrid& composite, const Overlaps& overlaps)
      : blocks_(blocks), composite_(composite), overlaps_(overlaps), sides_(blocks.size()) {
    for (int block = 0; block < count_of(blocks); ++block) {
      for (int side = 0; side < plane_sides; ++side) {
        if (blocks[block].sides[side] != SideKind::none)
          sides_[block].emplace_back(side, Polyline::of_side(blocks[block], side));
      }
    }
  }

  /// Each starts where a grid line leaves the cutter, since gas elsewhere may well lie on the far side of its
  /// wall.
  std::vector<Pocket> pockets(int block, int cutter) const {
    const Shape& shape = blocks_[block].shape;
    std::vector<Pocket> found;
    std::vector<std::uint8_t> is_taken(shape.size());
    for (Index start = 0; start < shape.size(); ++start) {
      if (!lies_in(block, start, cutter)) continue;
      Pocket pocket;
      for (std::vector<Index> pending{start}; !pending.empty();) {
        const Node from = shape.node(pending.back());
        pending.pop_back();
        for (const Node to : {from.moved(0, -1), from.moved(0, 1), from.moved(1, -1), from.moved(1, 1)}) {
          if (!shape.has(to) || is_taken[shape.index(to)] != 0 || lies_in(block, shape.index(to), cutter))
            continue;
          const std::optional<Projection> behind = project(cutter, blocks_[block].nodes[shape.index(to)]);
          if (!behind || crosses_third_block(block, cutter, from, to)) continue;
          is_taken[shape.index(to)] = 1;
          pocket.emplace(shape.index(to), *behind);
          pending.push_back(shape.index(to));
        }
      }
      if (!pocket.empty()) found.push_back(std::move(pocket));
    }
    return found;
  }

 private:
  bool lies_in(int block, Index point, int other) const {
    return std::ranges::any_of(overlaps_.over(block, point),
                               [=](const Location& at) { return at.block == other; });
  }

  /// For a position outside the cutter: nothing unless all of its nearest sides are ones at which the gas
  /// ends.
  std::optional<Projection> project(int cutter, Vec2 position) const {
    const Block& block = blocks_[cutter];
    Projection nearest{{}, HUGE_VAL};
    double to_other_side = HUGE_VAL;
    for (const auto& [side, line] : sides_[cutter]) {
      for (const Vec2 shift : composite_.shifts) {
        const Vec2 image = composite_.periodicity.reduce(position) + shift;
        const Polyline::Foot foot = line.nearest_to(image);
        if (!is_open_cutter(block, side)) to_other_side = std::min(to_other_side, foot.distance);
        if (!is_open_cutter(block, side) || foot.distance >= nearest.depth) continue;
        const int axis = normal_axis(side);
        nearest = {{cutter, image, {}}, foot.distance};
        nearest.on_side.coordinates[axis] = is_high_side(side) ? block.shape.cells(axis) : 0;
        nearest.on_side.coordinates[1 - axis] = std::min(foot.along, line.edges() - 1e-6);
      }
    }
    return nearest.depth < (1 - 1e-9) * to_other_side ? std::optional(nearest) : std::nullopt;
  }

  /// A body may be made of several blocks' walls, and has gas again beyond the others.
  bool crosses_third_block(int block, int cutter, Node from, Node to) const {
    const Vec2 start = composite_.periodicity.reduce(blocks_[block].position(from));
    const Vec2 path = blocks_[block].position(to) - blocks_[block].position(from);
    for (int third = 0; third < count_of(blocks_); ++third) {
      for (const auto& [side, line] : sides_[third]) {
        if (third == block || third == cutter || !blocks_[third].cuts_holes(side)) continue;
        for (const Vec2 shift : composite_.shifts) {
          // A side that this block's own side lies on is touched, but not passed.
          const Vec2 end = start + shift + (is_on_physical_side(blocks_[block], to) ? 1 - 1e-6 : 1) * path;
          if (!line.crossings(start + shift + 1e-6 * path, end).empty()) return true;
        }
      }
    }
    return false;
  }

  const std::vector<Block>& blocks_;
  const CompositeGrid& composite_;
  const Overlaps& overlaps_;
  std::vector<std::vector<std::pair<int, Polyline>>> sides_;
};

/// Whether a pocket behind an earlier block's side can hold no gas.
bool is_void(const std::vector<Block>& blocks, const Overlaps& overlaps, int block, const Pocket& pocket,
             const std::vector<std::multimap<Index, Location>>& buried) {
  bool reaches_boundary = false, has_orphan = false;
  for (const auto& entry : pocket) {
    const Node node = blocks[block].shape.node(entry.first);
    const std::span<const Overlap> others = overlaps.over(block, entry.first);
    for (const Location& other : others) {
      const Shape& shape = blocks[other.block].shape;
      if (buried[other.block].contains(shape.index(shape.cell_at(other.coordinates)))) return true;
    }
    reaches_boundary = reaches_boundary || is_on_physical_side(blocks[block], node);
    has_orphan = has_orphan || (others.empty() && is_on_side(blocks[block], node, SideKind::overset));
  }
  return has_orphan && !reaches_boundary;
}

}  // namespace

OpenWallCuts cut_behind_open_walls(const std::vector<Block>& blocks, const CompositeGrid& composite,
                                   Overlaps& overlaps) {
  const PocketFinder finder(blocks, composite, overlaps);
  const auto for_each_pocket = [&](bool of_later_cutters, const auto& visit) {
    for (int cutter = 0; cutter < count_of(blocks); ++cutter) {
      const auto is_open = [&](int side) { return is_open_cutter(blocks[cutter], side); };
      for (int block = 0; block < count_of(blocks) && std::ranges::any_of(std::array{0, 1, 2, 3}, is_open);
           ++block) {
        if (block == cutter || (cutter > block) != of_later_cutters) continue;
        for (const Pocket& pocket : finder.pockets(block, cutter)) visit(block, pocket);
      }
    }
  };

  OpenWallCuts cuts;
  std::vector<std::multimap<Index, Location>> buried(blocks.size());
  for_each_pocket(true, [&](int block, const Pocket& pocket) {
    for (const auto& [point, behind] : pocket) {
      buried[block].emplace(point, behind.on_side);
      cuts.buried.push_back({block, point, behind.on_side.block, behind.depth});
    }
  });
  for_each_pocket(false, [&](int block, const Pocket& pocket) {
    if (!is_void(blocks, overlaps, block, pocket, buried)) return;
    for (const auto& entry : pocket) cuts.solid.emplace_back(block, entry.first);
  });
  for (int block = 0; block < count_of(blocks); ++block) {
    if (!buried[block].empty()) overlaps.add(block, buried[block]);
  }
  return cuts;
}

}  // namespace khamsin
