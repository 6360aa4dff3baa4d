// Points for integrals along y through the gas, at one x.
#pragma once

#include "grids/domain/domain.hpp"
#include "grids/search/locate.hpp"

namespace khamsin {

struct TraversePoint {
  double y, weight;
};

/// Two Gauss points for each cell that the line crosses, over one period or from side to side, and round
/// bodies. Empty if it meets no gas.
std::vector<TraversePoint> traverse_at(const Domain& domain, double x);

}  // namespace khamsin
