// Which blocks lie over each point of each block, and which of them takes precedence there.
#pragma once

#include <map>
#include <span>
#include <utility>

#include "grids/search/locate.hpp"

namespace khamsin {

/// Tight enough that the error of a location is round-off.
inline constexpr double assembly_tolerance = 1e-7;

/// A flag for each point of a block.
using Mask = std::vector<std::uint8_t>;

/// A point's location in another block, in the middle of a window. It stays in that block throughout.
struct Overlap : Location {
  Box swept;  ///< the range of its coordinates, which may run past a periodic end
  bool moves = false;
};

/// Coordinates that differ by whole turns of a periodic direction, as near to `near` as they can be.
KH_INLINE Vec2 unwrapped(const Shape& shape, Vec2 coordinates, Vec2 near) {
  KH_UNROLL
  for (int axis = 0; axis < 2; ++axis) {
    if (shape.periodic[axis])
      coordinates[axis] -=
          shape.points[axis] * std::rint((coordinates[axis] - near[axis]) / shape.points[axis]);
  }
  return coordinates;
}

class Overlaps {
 public:
  /// The composite grid must be placed for the middle of the window. If `wanted` is given, the other points
  /// get no overlaps.
  Overlaps(const std::vector<Block>& blocks, const CompositeGrid& composite, const TimeWindow& window,
           std::vector<Mask> wanted = {});

  /// The point's locations in other blocks, and in periodic images of its own, in order of precedence.
  std::span<const Overlap> over(int block, Index point) const {
    const std::vector<int>& first = first_[block];
    return std::span(locations_[block]).subspan(first[point], first[point + 1] - first[point]);
  }

  bool is_wanted(int block, Index point) const { return wanted_.empty() || wanted_[block][point] != 0; }

  /// Gives some of a block's points further locations.
  void add(int block, const std::multimap<Index, Location>& more);
  /// The later block wins, except that of two blocks round bodies the one whose wall is nearer does.
  bool takes_precedence(const Location& a, const Location& b) const;

  Location location_of(int block, Index point) const {
    const Node node = blocks_[block].shape.node(point);
    return {block,
            composite_.components[block].to_absolute(blocks_[block].nodes[point]),
            {static_cast<double>(node.i), static_cast<double>(node.j)}};
  }

 private:
  /// A block, and a shift that may bring another's points into it.
  struct Image {
    int block;
    Vec2 shift;
    Box bounds;  ///< of the points that it brings there
  };

  std::vector<Image> images_for(int block) const;
  void find_overlaps(const Location& own, const std::vector<Image>& images);
  /// Adds nothing if the point leaves the other block during the window.
  void add_overlap(const Location& own, const Location& other);
  void order_last_point(int block);
  double distance_to_body(const Location& at) const;

  const std::vector<Block>& blocks_;
  const CompositeGrid& composite_;
  std::vector<Mask> wanted_;
  std::vector<std::vector<Placement>>
      placements_;              ///< of each block, at the window's instants but the middle
  std::vector<int> body_side_;  ///< of each block, or -1
  std::vector<std::vector<int>> first_;
  std::vector<std::vector<Overlap>> locations_;
};

}  // namespace khamsin
