#pragma once

#include <optional>
#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

/// A cubic spline through points of the plane. Its first and last pieces are parabolas, unless a slope is
/// given there.
class Spline {
 public:
  /// `knots` must increase. `given_slopes` is empty, or has an entry for each knot.
  Spline(std::vector<double> knots, std::vector<Vec2> points,
         const std::vector<std::optional<Vec2>>& given_slopes = {});

  Vec2 operator()(double knot) const;
  Vec2 slope(int knot) const { return slopes_[knot]; }

 private:
  std::vector<double> knots_;
  std::vector<Vec2> points_, slopes_;
};

}  // namespace khamsin
