// A chain of straight edges, with the searches that set-up makes on outlines and on the sides of blocks.
#pragma once

#include <optional>

#include "grids/geometry/block.hpp"
#include "grids/geometry/box_tree.hpp"

namespace khamsin {

class Polyline {
 public:
  /// A closed one repeats its first point at the end.
  explicit Polyline(std::vector<Vec2> points);
  static Polyline of_side(const Block& block, int side);

  struct Foot {
    double along;  ///< the edge's number, with the fraction of it
    double distance;
  };

  const std::vector<Vec2>& points() const { return points_; }
  int edges() const { return count_of(points_) - 1; }
  Foot nearest_to(Vec2 point) const;
  /// Where the line from `a` to `b` meets an edge that is not parallel to it.
  std::vector<Vec2> crossings(Vec2 a, Vec2 b) const;

  // These are for a closed one.
  bool encloses(Vec2 point) const;
  /// A point beside which it crosses itself.
  std::optional<Vec2> self_crossing() const;

 private:
  std::vector<Vec2> points_;
  std::vector<BoxTreeNode> tree_;
};

}  // namespace khamsin
