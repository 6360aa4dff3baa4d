#include "grids/overset/assembly.hpp"

#include <algorithm>
#include <optional>

#include "grids/overset/hole_cutting.hpp"
#include "grids/overset/open_walls.hpp"
#include "kernels/compact/compact_scheme.hpp"
#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

using Mask = std::vector<std::uint8_t>;

/// Whether `test` holds for any node within the fringe's depth, diagonals included.
template <class Test>
bool any_nearby(Node node, const Test& test) {
  for (int a = -fringe_depth; a <= fringe_depth; ++a) {
    for (int b = -fringe_depth; b <= fringe_depth; ++b) {
      if (test(Node{node.i + a, node.j + b})) return true;
    }
  }
  return false;
}

bool is_past_overset_side(const Block& block, Node node) {
  for (int side = 0; side < 4; ++side) {
    const int axis = normal_axis(side);
    if (block.sides[side] == SideKind::overset &&
        (is_high_side(side) ? node[axis] >= block.shape.points[axis] : node[axis] < 0))
      return true;
  }
  return false;
}

/// Whether the run of solved points through the node, with its fringes, is too short for the closures.
bool is_in_short_run(const Shape& shape, const Mask& solved, Node node, int axis) {
  int length = 1;
  for (const int step : {-1, 1}) {
    Node next = node.moved(axis, step);
    for (; length < shortest_segment && shape.has(next) && solved[shape.index(next)] != 0;
         next = next.moved(axis, step))
      ++length;
    for (int layer = 0; layer < fringe_depth && shape.has(next); ++layer, next = next.moved(axis, step))
      ++length;
  }
  return length < shortest_segment;
}

/// Calls mend(node, axis) on every solved point in a short run, until there is none.
template <class Mend>
void mend_short_runs(const Shape& shape, const Mask& solved, const Mend& mend) {
  for (bool mended = true; mended;) {
    mended = false;
    for (Index n = 0; n < shape.size(); ++n) {
      for (int axis = 0; axis < 2; ++axis) {
        if (solved[n] == 0 || !is_in_short_run(shape, solved, shape.node(n), axis)) continue;
        mend(shape.node(n), axis);
        mended = true;
      }
    }
  }
}

/// The most that a block could solve: all but bodies, overset sides and their fringes.
Mask solvable_points(const Block& block, const Mask& solid) {
  const Shape& shape = block.shape;
  Mask solvable(shape.size());
  for (Index n = 0; n < shape.size(); ++n) {
    const bool blocked = any_nearby(shape.node(n), [&](Node other) {
      return shape.has(other) ? solid[shape.index(other)] != 0 : is_past_overset_side(block, other);
    });
    solvable[n] = blocked ? 0 : 1;
  }
  mend_short_runs(shape, solvable, [&](Node node, int /*axis*/) { solvable[shape.index(node)] = 0; });
  return solvable;
}

class Assembler {
 public:
  Assembler(const std::vector<Block>& blocks, const Overlaps& overlaps, const std::vector<Mask>& solid)
      : blocks_(blocks), overlaps_(overlaps) {
    for (int block = 0; block < count_of(blocks); ++block) {
      solved_.push_back(solvable_points(blocks[block], solid[block]));
      is_donor_.emplace_back(blocks[block].shape.size(), 0);
    }
    for (int block = 0; block < count_of(blocks); ++block) reserve_donors(block);
    for (int block = count_of(blocks) - 1; block >= 0; --block) {
      cut_under_winners(block);
      reserve_donors(block);
    }
  }

  std::vector<Role> roles(int block) const {
    const Shape& shape = blocks_[block].shape;
    const Mask& solved = solved_[block];
    std::vector<Role> roles(shape.size(), Role::solved);
    for (Index n = 0; n < shape.size(); ++n) {
      if (solved[n] != 0) continue;
      const bool is_read = any_nearby(
          shape.node(n), [&](Node other) { return shape.has(other) && solved[shape.index(other)] != 0; });
      roles[n] = is_read ? Role::fringe : Role::hole;
    }
    return roles;
  }

  /// From the first block in order of precedence that has them. Donors are centred on the point; where none
  /// are, a stencil that is one point off still holds it.
  std::optional<Fringe> find_donors(int block, Index point) const {
    for (const Node offset : {Node{0, 0}, Node{0, -1}, Node{0, 1}, Node{-1, 0}, Node{1, 0}, Node{-1, -1},
                              Node{-1, 1}, Node{1, -1}, Node{1, 1}}) {
      for (const Location& over : overlaps_.over(block, point)) {
        if (const std::optional<Fringe> fringe = donors_at(block, point, over, offset)) return fringe;
      }
    }
    return std::nullopt;
  }

 private:
  std::optional<Fringe> donors_at(int block, Index point, const Location& over, Node offset) const {
    const Shape& shape = blocks_[over.block].shape;
    Fringe fringe{block, blocks_[block].shape.node(point), over.block, {}, {}};
    for (int axis = 0; axis < 2; ++axis) {
      // The nudge decides points on a donor's grid line, which round-off would send either way.
      fringe.first_donor[axis] = stencil_start<4>(over.coordinates[axis] + offset[axis] + 1e-8,
                                                  shape.points[axis], shape.periodic[axis]);
      fringe.weights[axis] = lagrange_weights<4>(over.coordinates[axis] - fringe.first_donor[axis]);
    }
    bool all_solved = true;
    for_each_donor(fringe, [&](Index donor) { all_solved = all_solved && solved_[over.block][donor] != 0; });
    return all_solved ? std::optional(fringe) : std::nullopt;
  }

  /// Centred donors in a block that takes precedence over the point's own.
  std::optional<Fringe> find_replacement(int block, Index point) const {
    for (const Location& over : overlaps_.over(block, point)) {
      const std::optional<Fringe> fringe = donors_at(block, point, over, {});
      if (fringe && overlaps_.takes_precedence(over, overlaps_.location_of(block, point))) return fringe;
    }
    return std::nullopt;
  }

  template <class Visit>
  void for_each_donor(const Fringe& fringe, const Visit& visit) const {
    for (int a = 0; a < 4; ++a) {
      for (int b = 0; b < 4; ++b)
        visit(blocks_[fringe.donor_block].shape.index({fringe.first_donor.i + a, fringe.first_donor.j + b}));
    }
  }

  /// Keeps the donors of the block's present fringe from being cut later.
  void reserve_donors(int block) {
    const std::vector<Role> present = roles(block);
    for (Index n = 0; n < size_of(present); ++n) {
      const std::optional<Fringe> fringe = present[n] == Role::fringe ? find_donors(block, n) : std::nullopt;
      if (fringe) for_each_donor(*fringe, [&](Index donor) { is_donor_[fringe->donor_block][donor] = 1; });
    }
  }

  void cut_under_winners(int block) {
    const Shape& shape = blocks_[block].shape;
    const Mask& solvable = solved_[block];
    Mask kept = solvable;
    for (Index n = 0; n < shape.size(); ++n) {
      const std::optional<Fringe> fringe =
          kept[n] != 0 && is_donor_[block][n] == 0 ? find_replacement(block, n) : std::nullopt;
      if (!fringe) continue;
      kept[n] = 0;
      // A block that meets its own image must not cut both sides of the meeting.
      if (fringe->donor_block == block)
        for_each_donor(*fringe, [&](Index donor) { kept[donor] = is_donor_[block][donor] = 1; });
    }
    mend_short_runs(shape, kept, [&](Node node, int axis) {
      for (const int step : {-1, 1}) {
        const Node next = node.moved(axis, step);
        if (shape.has(next)) kept[shape.index(next)] = solvable[shape.index(next)];
      }
    });
    solved_[block] = kept;
  }

  const std::vector<Block>& blocks_;
  const Overlaps& overlaps_;
  std::vector<Mask> solved_, is_donor_;
};

std::string describe_orphans(const std::vector<Block>& blocks, const Overlaps& overlaps, int block,
                             const std::vector<Index>& orphans) {
  constexpr Index most_shown = 4;
  std::string text = fmt::format("{}: block '{}' has {} orphan fringe points (without donors), such as",
                                 blocks[block].place, blocks[block].name, orphans.size());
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
      "Make '{5}' "
      "thicker, and let its wall run on along that of '{1}' for about five cells at each end",
      blocks[buried.under].place, block.name, block.nodes[buried.point].x, block.nodes[buried.point].y,
      buried.depth, blocks[buried.under].name);
}

}  // namespace

Assembly assemble_overset(const std::vector<Block>& blocks, const CompositeGrid& composite,
                          Overlaps& overlaps) {
  std::vector<Mask> solid = mark_solid_points(blocks, composite);
  const std::vector<BuriedPoint> buried = cut_behind_open_walls(blocks, composite, overlaps, solid);
  const Assembler assembler(blocks, overlaps, solid);
  Assembly assembly;
  std::string complaints;
  for (int block = 0; block < count_of(blocks); ++block) {
    const std::vector<Role>& roles = assembly.roles.emplace_back(assembler.roles(block));
    std::vector<Index> orphans;
    for (Index n = 0; n < size_of(roles); ++n) {
      if (roles[n] != Role::fringe) continue;
      if (const std::optional<Fringe> fringe = assembler.find_donors(block, n)) {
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
  for (const BuriedPoint& point : buried) refuse_if_deep_and_solved(blocks, assembly, point);
  return assembly;
}

}  // namespace khamsin
