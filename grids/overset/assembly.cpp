#include "grids/overset/assembly.hpp"

#include <algorithm>
#include <optional>

#include "grids/overset/hole_cutting.hpp"
#include "grids/overset/mapping_table.hpp"
#include "grids/overset/open_walls.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/schemes/compact_scheme.hpp"

namespace khamsin {
namespace {

constexpr const char* way_round_corner =
    "For a nozzle, a step or another corner that juts into the gas, fill the whole region with one box, and "
    "lay a block along the wall round the corner, by 'profile: {file: FILE, closed: false}'. The manual's "
    "page on internal flows has an example";

constexpr const char* side_of_gas =
    "See also that the gas is to the left of its profile's points, and that each end meets a side of the box "
    "squarely";

/// Marks every node within the fringe's depth of a marked one, diagonals included.
Mask widened(const Shape& shape, const Mask& marked) {
  const int ni = shape.points[0], nj = shape.points[1];
  Mask along_i(marked.size()), along_both(marked.size());
  for (int i = 0; i < ni; ++i) {
    std::uint8_t* const row = &along_i[Index{i} * nj];
    for (int offset = -fringe_depth; offset <= fringe_depth; ++offset) {
      if (!shape.has({i + offset, 0})) continue;
      const std::uint8_t* const other = &marked[shape.index({i + offset, 0})];
      for (int j = 0; j < nj; ++j) row[j] |= other[j];
    }
    std::uint8_t* const result = &along_both[Index{i} * nj];
    for (int offset = -fringe_depth; offset <= fringe_depth; ++offset) {
      for (int j = greater(-offset, 0); j < nj - greater(offset, 0); ++j) result[j] |= row[j + offset];
      for (int n = 0; shape.periodic[1] && n < std::abs(offset); ++n) {
        const int j = offset < 0 ? n : nj - 1 - n;
        result[j] |= row[wrapped(j + offset, nj)];
      }
    }
  }
  return along_both;
}

/// Moving blocks have one point more than the closures need. A checkpoint does not store its roles, so this
/// rule must stay for it to resume.
int shortest_run(const CompositeGrid& composite) {
  return shortest_segment + (composite.has_relative_motion ? 1 : 0);
}

/// Whether the run of solved points through the node, with its fringes, is too short for the closures.
bool is_in_short_run(const Shape& shape, const Mask& solved, Node node, int axis, int shortest) {
  if (!shape.periodic[axis]) shortest = lesser(shortest, shape.points[axis]);
  int length = 1;
  for (const int step : {-1, 1}) {
    Node next = node.moved(axis, step);
    for (; length < shortest && shape.has(next) && solved[shape.index(next)] != 0;
         next = next.moved(axis, step))
      ++length;
    for (int layer = 0; layer < fringe_depth && shape.has(next); ++layer, next = next.moved(axis, step))
      ++length;
  }
  return length < shortest;
}

/// Calls mend(node, axis) on every solved point in a short run, until there is none.
template <class Mend>
void mend_short_runs(const Shape& shape, const Mask& solved, int shortest, const Mend& mend) {
  for (bool mended = true; mended;) {
    mended = false;
    for (Index n = 0; n < shape.size(); ++n) {
      for (int axis = 0; axis < 2; ++axis) {
        if (solved[n] == 0 || !is_in_short_run(shape, solved, shape.node(n), axis, shortest)) continue;
        mend(shape.node(n), axis);
        mended = true;
      }
    }
  }
}

/// The most that a block could solve: all but bodies, overset sides and their fringes.
Mask solvable_points(const Block& block, const Mask& solid, int shortest) {
  const Shape& shape = block.shape;
  Mask solvable = widened(shape, solid);
  for (std::uint8_t& point : solvable) point = point == 0 ? 1 : 0;
  for (int side = 0; side < plane_sides; ++side) {
    const int axis = normal_axis(side);
    for (int n = 0; block.sides[side] == SideKind::overset && n < fringe_depth * shape.points[1 - axis];
         ++n) {
      const int depth = n % fringe_depth;
      solvable[shape.index(
          shape.on_side(side, n / fringe_depth).moved(axis, is_high_side(side) ? -depth : depth))] = 0;
    }
  }
  mend_short_runs(shape, solvable, shortest,
                  [&](Node node, int /*axis*/) { solvable[shape.index(node)] = 0; });
  return solvable;
}

class Assembler {
 public:
  Assembler(const std::vector<Block>& blocks, const Overlaps& overlaps, const std::vector<Mask>& solid,
            int shortest)
      : blocks_(blocks), shortest_(shortest), donors_(blocks, overlaps, solved_) {
    for (int block = 0; block < count_of(blocks); ++block) {
      solved_.push_back(solvable_points(blocks[block], solid[block], shortest));
      is_donor_.emplace_back(blocks[block].shape.size(), 0);
    }
    for (int block = 0; block < count_of(blocks); ++block) reserve_donors(block);
    for (int block = count_of(blocks) - 1; block >= 0; --block) {
      cut_under_winners(block);
      reserve_donors(block);
    }
  }

  std::vector<Role> roles(int block) const {
    const Mask &solved = solved_[block], is_read = widened(blocks_[block].shape, solved);
    std::vector<Role> roles(solved.size());
    for (Index n = 0; n < size_of(roles); ++n)
      roles[n] = solved[n] != 0 ? Role::solved : is_read[n] != 0 ? Role::fringe : Role::hole;
    return roles;
  }

  const DonorFinder& donors() const { return donors_; }

 private:
  /// Keeps the donors of the block's present fringe from being cut later.
  void reserve_donors(int block) {
    const std::vector<Role> present = roles(block);
    for (Index n = 0; n < size_of(present); ++n) {
      const std::optional<Fringe> fringe = present[n] == Role::fringe ? donors_.find(block, n) : std::nullopt;
      if (fringe)
        donors_.for_each_donor(*fringe, [&](Index donor) { is_donor_[fringe->donor_block][donor] = 1; });
    }
  }

  void cut_under_winners(int block) {
    const Shape& shape = blocks_[block].shape;
    const Mask& solvable = solved_[block];
    Mask kept = solvable;
    for (Index n = 0; n < shape.size(); ++n) {
      const std::optional<Fringe> fringe =
          kept[n] != 0 && is_donor_[block][n] == 0 ? donors_.find_replacement(block, n) : std::nullopt;
      if (!fringe) continue;
      kept[n] = 0;
      // A block that meets its own image must not cut both sides of the meeting.
      if (fringe->donor_block == block)
        donors_.for_each_donor(*fringe, [&](Index donor) { kept[donor] = is_donor_[block][donor] = 1; });
    }
    mend_short_runs(shape, kept, shortest_, [&](Node node, int axis) {
      for (const int step : {-1, 1}) {
        const Node next = node.moved(axis, step);
        if (shape.has(next)) kept[shape.index(next)] = solvable[shape.index(next)];
      }
    });
    solved_[block] = kept;
  }

  const std::vector<Block>& blocks_;
  int shortest_;
  std::vector<Mask> solved_, is_donor_;
  DonorFinder donors_;
};

std::string describe_orphans(const std::vector<Block>& blocks, const Overlaps& overlaps, int block,
                             const std::vector<Index>& orphans) {
  constexpr Index most_shown = 4;
  std::string text = fmt::format("{}: block '{}' has {} orphan fringe points (without donors), such as",
                                 blocks[block].where, blocks[block].name, orphans.size());
  const Index shown = std::min(most_shown, size_of(orphans));
  for (Index n = 0; n < shown; ++n) {
    const Vec2 at = blocks[block].nodes[orphans[n * size_of(orphans) / shown]];
    text += fmt::format(" ({:.5g}, {:.5g})", at.x, at.y);
  }
  const auto covered =
      std::find_if(orphans.begin(), orphans.end(), [&](Index n) { return !overlaps.over(block, n).empty(); });
  if (covered == orphans.end()) {
    return text +
           ". No other block lies there: enlarge one to cover them, or give this side a physical boundary";
  }
  const int other = overlaps.over(block, *covered).front().block;
  return text + fmt::format(
                    ". The overlap is too small: enlarge block '{}' or refine block '{}', until they overlap "
                    "by about five cells of each",
                    blocks[std::max(block, other)].name, blocks[std::min(block, other)].name);
}

/// A solved point may lie a little behind a wall that runs out into its block's own, but no more.
void refuse_if_deep_and_solved(const std::vector<Block>& blocks, const Assembly& assembly,
                               const BuriedPoint& buried) {
  const Block& block = blocks[buried.block];
  if (assembly.roles[buried.block][buried.point] != Role::solved) return;
  const Node node = block.shape.node(buried.point);
  const Node cell = block.shape.cell_at({1.0 * node.i, 1.0 * node.j});
  if (buried.depth <= 1.5 * std::sqrt(std::abs(block.cell_area(cell)))) return;
  throw InputError(
      "{0}: block '{1}' would have gas at ({2:.5g}, {3:.5g}), which is {4:.3g} behind a side of block '{5}'. "
      "For a bump on a wall, make '{5}' thicker, and let its wall run on along that of '{1}' for about five "
      "cells at each end. "
      "{6}",
      blocks[buried.under].where, block.name, block.nodes[buried.point].x, block.nodes[buried.point].y,
      buried.depth, blocks[buried.under].name,
      blocks[buried.under].side_names[0] == "start" ? side_of_gas : way_round_corner);
}

/// The points that a body covers at any instant of the window.
std::vector<Mask> swept_solid_points(const std::vector<Block>& blocks, CompositeGrid& composite,
                                     const TimeWindow& window) {
  std::vector<Mask> solid;
  solid.reserve(blocks.size());
  for (const Block& block : blocks) solid.emplace_back(block.shape.size(), 0);
  const Frames frames(blocks);
  for (int instant = 0; instant < window.instants; ++instant) {
    composite.place(frames.placements(window.time(instant), window.middle()));
    mark_solid_points(blocks, composite, solid);
  }
  composite.place(frames.placements(window.middle(), window.middle()));
  return solid;
}

}  // namespace

Assembly assemble_overset(const std::vector<Block>& unmoved, CompositeGrid& composite,
                          const TimeWindow& window, Overlaps& overlaps) {
  std::vector<Mask> solid = swept_solid_points(unmoved, composite, window);
  const std::vector<Block> blocks =
      placed_blocks(unmoved, Frames(unmoved).placements(window.middle(), window.middle()));
  const OpenWallCuts cuts = cut_behind_open_walls(blocks, composite, overlaps);
  for (const auto& [block, point] : cuts.solid) solid[block][point] = 1;
  const Assembler assembler(unmoved, overlaps, solid, shortest_run(composite));
  Assembly assembly{window};
  std::string complaints;
  for (int block = 0; block < count_of(blocks); ++block) {
    const std::vector<Role>& roles = assembly.roles.emplace_back(assembler.roles(block));
    std::vector<Index> orphans;
    for (Index n = 0; n < size_of(roles); ++n) {
      if (roles[n] != Role::fringe) continue;
      if (const std::optional<Fringe> fringe = assembler.donors().find(block, n)) {
        assembly.fringes.push_back(*fringe);
      } else {
        orphans.push_back(n);
      }
    }
    if (!orphans.empty())
      complaints += (complaints.empty() ? "" : "\n") + describe_orphans(blocks, overlaps, block, orphans);
  }
  if (!complaints.empty()) {
    const std::string intersection = describe_intersecting_bodies(blocks, composite);
    throw InputError("{}", intersection.empty() ? complaints : intersection);
  }
  for (const BuriedPoint& point : cuts.buried) refuse_if_deep_and_solved(blocks, assembly, point);
  assembly.table = build_mapping_table(composite, assembly.roles, overlaps);
  assembly.has_buried_points = !cuts.buried.empty();
  return assembly;
}

}  // namespace khamsin
