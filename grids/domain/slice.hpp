// The points on which a plane across x, y or z shows the gas.
#pragma once

#include "grids/domain/domain.hpp"

namespace khamsin {

/// A lattice of points in space, with the second index the faster.
struct SliceSheet {
  std::string name;
  Shape shape;
  std::vector<Vec3> points;
  std::vector<Index> cells;  ///< four corners each. Bodies and holes have none
};

/// Across z there is a sheet for each block, with its nodes. Across x or y there is one, along the crossings
/// of the grid lines and then the span. There is none if the plane meets no gas.
std::vector<SliceSheet> slice_at(const Domain& domain, int axis, double place);

}  // namespace khamsin
