// What a profile's points say of the shape between them: where it has corners, and where it is straight.
#pragma once

#include <cstdint>

#include "grids/generate/closed_polygon.hpp"

namespace khamsin {

/// Fewer points than this describe a polygon, not a curve.
inline constexpr int fewest_points_of_a_curve = 9;

struct ProfileFeatures {
  std::vector<std::uint8_t> corners;   ///< a flag for each point
  std::vector<std::uint8_t> straight;  ///< a flag for each edge

  bool is_corner(int n) const { return corners[wrapped(n, count_of(corners))] != 0; }
  bool is_straight(int n) const { return straight[wrapped(n, count_of(straight))] != 0; }
};

/// How far the points may be from their true positions: the last decimal that they were written with.
double scatter_of(const ClosedPolygon& given, double chord);

ProfileFeatures find_features(const ClosedPolygon& given, double scatter);

}  // namespace khamsin
