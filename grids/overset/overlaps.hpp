// Which blocks lie over each point of each block, and which of them takes precedence there.
#pragma once

#include <map>
#include <span>
#include <utility>

#include "grids/search/locate.hpp"

namespace khamsin {

/// Tight enough that the error of a location is round-off.
inline constexpr double assembly_tolerance = 1e-7;

class Overlaps {
 public:
  Overlaps(const std::vector<Block>& blocks, const CompositeGrid& composite);

  /// The point's places in other blocks, and in periodic images of its own, in order of precedence.
  std::span<const Location> over(int block, Index point) const {
    const std::vector<int>& first = first_[block];
    return std::span(locations_[block]).subspan(first[point], first[point + 1] - first[point]);
  }

  /// Gives some of a block's points further places.
  void add(int block, const std::multimap<Index, Location>& more);
  /// The later block wins, except that of two blocks round bodies the one whose wall is nearer does.
  bool takes_precedence(const Location& a, const Location& b) const;

  Location location_of(int block, Index point) const {
    const Node node = blocks_[block].shape.node(point);
    return {block, blocks_[block].nodes[point], {static_cast<double>(node.i), static_cast<double>(node.j)}};
  }

 private:
  void order_last_point(int block);
  double distance_to_body(const Location& at) const;

  const std::vector<Block>& blocks_;
  const CompositeGrid& composite_;
  std::vector<int> body_side_;  ///< of each block, or -1
  std::vector<std::vector<int>> first_;
  std::vector<std::vector<Location>> locations_;
};

}  // namespace khamsin
