#include "grids/overset/donors.hpp"

namespace khamsin {

std::optional<Fringe> DonorFinder::find(int block, Index point) const {
  for (const Node off_centre : {Node{0, 0}, Node{0, -1}, Node{0, 1}, Node{-1, 0}, Node{1, 0}, Node{-1, -1},
                                Node{-1, 1}, Node{1, -1}, Node{1, 1}}) {
    for (const Overlap& over : overlaps_.over(block, point)) {
      if (const std::optional<Fringe> fringe = donors_at(block, point, over, off_centre)) return fringe;
    }
  }
  return std::nullopt;
}

std::optional<Fringe> DonorFinder::find_replacement(int block, Index point) const {
  for (const Overlap& over : overlaps_.over(block, point)) {
    const std::optional<Fringe> fringe = donors_at(block, point, over, {});
    if (fringe && overlaps_.takes_precedence(over, overlaps_.location_of(block, point))) return fringe;
  }
  return std::nullopt;
}

std::optional<Fringe> DonorFinder::donors_at(int block, Index point, const Overlap& over,
                                             Node off_centre) const {
  const Shape& shape = blocks_[over.block].shape;
  Fringe fringe{block, blocks_[block].shape.node(point), over.block};
  for (int axis = 0; axis < 2; ++axis) {
    fringe.first_donor[axis] = first_donor_at(shape, axis, over.swept.low[axis] + off_centre[axis]);
    fringe.latest_first_donor[axis] = first_donor_at(shape, axis, over.swept.high[axis] + off_centre[axis]);
  }
  bool are_eligible = true;
  for_each_donor(fringe,
                 [&](Index donor) { are_eligible = are_eligible && eligible_[over.block][donor] != 0; });
  if (!are_eligible) return std::nullopt;
  for (int axis = 0; axis < 2; ++axis)
    fringe.weights[axis] = lagrange_weights<4>(over.coordinates[axis] - fringe.first_donor[axis]);
  fringe.moves = over.moves;
  fringe.search = {blocks_[block].nodes[point], over.position - overlaps_.location_of(block, point).position,
                   over.coordinates, off_centre};
  return fringe;
}

}  // namespace khamsin
