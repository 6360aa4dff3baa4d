// A point of the grids, as messages name it.
#pragma once

#include "grids/domain.hpp"

namespace khamsin {

struct GridPlace {
  int block = -1;
  Node node;
  int k = 0;
};

/// Names its block, index and position.
std::string describe_place(const Domain& domain, const GridPlace& place);

}  // namespace khamsin
