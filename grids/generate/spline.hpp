#pragma once

#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

/// A cubic spline through points of the plane, whose first and last pieces are parabolas.
class Spline {
 public:
  /// `knots` must increase.
  Spline(std::vector<double> knots, std::vector<Vec2> points);

  Vec2 operator()(double knot) const;

 private:
  std::vector<double> knots_;
  std::vector<Vec2> points_, second_derivatives_;
};

}  // namespace khamsin
