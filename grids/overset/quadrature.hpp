// Weights for integrals over the domain, in which each place counts once however many blocks cover it.
#pragma once

#include "grids/overset/overlaps.hpp"

namespace khamsin {

/// In index space: multiply by a point's area, or by its face's length on a side.
struct Quadrature {
  std::vector<double> of_points;
  std::array<std::vector<double>, 4> of_sides;
};

/// Integrates the cubic interpolant over the part of the block that no other block takes from it.
Quadrature quadrature_weights(const CompositeGrid& composite, const Overlaps& overlaps, int block);

/// A point's weight along an open direction of a block that lies alone.
inline double line_weight(int index, int points) {
  const auto excess = [](int depth) {
    return depth == 0 ? -16.0 : depth == 1 ? 7.0 : depth == 2 ? -4.0 : depth == 3 ? 1.0 : 0.0;
  };
  return 1 + (excess(index) + excess(points - 1 - index)) / 24;
}

}  // namespace khamsin
