// From the given points of a wall with two ends, such as a nozzle's or a step's, to those of its grid.
#pragma once

#include <string>
#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

struct OpenOutline {
  struct Corner {
    Vec2 position;
    double radius, cut_back;
    bool is_hollow;
  };

  std::vector<Vec2> points;  ///< from the first given point to the last
  std::vector<Corner> corners;
};

/// The gas is to the left of the points. Each corner is rounded to `edge_radius`, or less where the next is
/// too near. Throws if the wall crosses itself or closes.
OpenOutline make_open_outline(const std::vector<Vec2>& given, int points, double edge_radius,
                              const std::string& where);

}  // namespace khamsin
