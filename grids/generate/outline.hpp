// From a profile's given points to the wall points of its grid.
#pragma once

#include <string>
#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

/// A corner that had to be rounded, since a single smooth block cannot go round it.
struct Rounding {
  Vec2 corner;
  double cut_back;
};

struct Outline {
  /// Anticlockwise, from the end of the profile that lies at the larger x; closest where the wall curves
  /// most.
  std::vector<Vec2> points;
  std::vector<Rounding> roundings;
};

/// The given points may run either way, start anywhere and repeat. Throws if they cross themselves.
Outline make_outline(const std::vector<Vec2>& given, int points, double edge_radius,
                     const std::string& place);

/// The greatest distance between two of the points.
double chord_of(const std::vector<Vec2>& points);

}  // namespace khamsin
