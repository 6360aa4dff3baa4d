// A blade between its given sections. Points are given in the plane of an annulus, and by their fraction of
// the way from hub to casing.
#pragma once

#include <string>

#include "grids/generate/spline.hpp"

namespace khamsin {

class BladeSurface {
 public:
  static constexpr int points_on_side = 384;

  /// The sections may come in any order, and need not keep to one fraction. Corners get the `edge_radius`, or
  /// with 0 the default. Throws if the blade does not reach from hub to casing.
  BladeSurface(std::vector<std::vector<Vec3>> sections, double edge_radius, const std::string& where);

  /// Anticlockwise from the tail. The n-th point lies as far along the chord in every section.
  std::vector<Vec2> section_at(double fraction) const;

 private:
  std::vector<Spline> lines_;  ///< from hub to casing, through each of those points
};

}  // namespace khamsin
