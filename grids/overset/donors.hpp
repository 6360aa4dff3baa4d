// The choice of a point's donors.
#pragma once

#include <optional>

#include "grids/overset/overlaps.hpp"

namespace khamsin {

/// What it takes to find a fringe point's donors at any time of a window.
struct DonorSearch {
  Vec2 position;    ///< of the point, in its own block's frame
  Vec2 shift;       ///< to the image that lies in the donors' block
  Vec2 guess;       ///< its coordinates there in the middle of the window
  Node off_centre;  ///< of the stencil
};

/// A fringe point and its 4 by 4 donors, all of which are solved.
struct Fringe {
  int block;
  Node node;
  int donor_block;
  /// The stencil's lowest corner lies between these, which differ only if it moves.
  Node first_donor, latest_first_donor;
  Weights<4> weights[2];  ///< unless it moves
  bool moves;
  DonorSearch search;

  /// The number of points along one direction that may be donors during the leg.
  int width(int axis) const { return latest_first_donor[axis] - first_donor[axis] + 4; }
};

class DonorFinder {
 public:
  /// `eligible` marks each block's points that may be donors. It may change between calls.
  DonorFinder(const std::vector<Block>& blocks, const Overlaps& overlaps, const std::vector<Mask>& eligible)
      : blocks_(blocks), overlaps_(overlaps), eligible_(eligible) {}

  /// From the first block in order of precedence that has them. Donors are centred on the point; where none
  /// are, a stencil that is one point off still holds it.
  std::optional<Fringe> find(int block, Index point) const;
  /// Centred donors in a block that takes precedence over the point's own.
  std::optional<Fringe> find_replacement(int block, Index point) const;

  /// Calls visit(its index in the donors' block) for every donor that the point may have.
  template <class Visit>
  void for_each_donor(const Fringe& fringe, const Visit& visit) const {
    const Shape& shape = blocks_[fringe.donor_block].shape;
    for (int a = 0; a < fringe.width(0); ++a) {
      for (int b = 0; b < fringe.width(1); ++b)
        visit(shape.index({fringe.first_donor.i + a, fringe.first_donor.j + b}));
    }
  }

 private:
  std::optional<Fringe> donors_at(int block, Index point, const Overlap& over, Node off_centre) const;

  const std::vector<Block>& blocks_;
  const Overlaps& overlaps_;
  const std::vector<Mask>& eligible_;
};

/// The lowest corner of a stencil along one direction.
KH_INLINE int first_donor_at(const Shape& shape, int axis, double coordinate) {
  // The nudge decides points on a donor's grid line, which round-off would send either way.
  return stencil_start<4>(coordinate + 1e-8, shape.points[axis], shape.periodic[axis]);
}

}  // namespace khamsin
