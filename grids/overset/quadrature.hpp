// Weights for integrals over the domain, in which each position counts once however many blocks cover it.
#pragma once

#include "grids/overset/overlaps.hpp"

namespace khamsin {

/// The weights are in index space. Multiply by a point's area, or on a side by its face's length.
struct Quadrature {
  std::vector<double> of_points;
  std::array<std::vector<double>, plane_sides> of_sides;
};

/// A point's weight depends on the overlaps of the points within this many.
inline constexpr int quadrature_reach = 6;

/// Integrates the cubic interpolant over the part of the block that no other block takes from it.
Quadrature quadrature_weights(const CompositeGrid& composite, const Overlaps& overlaps, int block);

}  // namespace khamsin
