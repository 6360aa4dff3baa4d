#pragma once

#include <string>

#include "grids/generate/spline.hpp"

namespace khamsin {

/// The radius of a hub or a casing along the axis: a spline through given points, which levels off beyond
/// them.
class MeridionalCurve {
 public:
  /// The points are (x, radius), and may run either way. Throws if the wall turns towards the radial
  /// direction.
  MeridionalCurve(std::vector<Vec2> points, const std::string& where);

  double operator()(double x) const;

 private:
  std::vector<Vec2> points_;
  Spline spline_;
};

}  // namespace khamsin
