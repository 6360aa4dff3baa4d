// From a profile's given points to the wall points of its grid.
#pragma once

#include <string>
#include <vector>

#include "grids/generate/corner_rounding.hpp"

namespace khamsin {

struct Outline {
  /// Anticlockwise, from the end of the profile that lies at the larger x; closest where the wall curves
  /// most.
  std::vector<Vec2> points;
  std::vector<Rounding> roundings;
  /// The given point that is farthest from the wall, and its distance.
  Vec2 farthest_point;
  double largest_distance = 0;
};

/// The given points may run either way, start anywhere and repeat. Throws if they cross themselves.
Outline make_outline(const std::vector<Vec2>& given, int points, double edge_radius,
                     const std::string& where);

/// The greatest distance between two of the points.
double chord_of(const std::vector<Vec2>& points);
/// A thousandth of the chord, or less on a section too thin for that.
double default_edge_radius(const std::vector<Vec2>& points);

}  // namespace khamsin
