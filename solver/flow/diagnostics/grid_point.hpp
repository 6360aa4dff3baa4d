// A point of the grids, as messages name it.
#pragma once

#include "grids/domain/domain.hpp"

namespace khamsin {

struct GridPoint {
  int block = -1;
  Node node;
  int k = 0;
};

/// Names its block, index and position.
std::string describe_point(const Domain& domain, const GridPoint& point);

}  // namespace khamsin
