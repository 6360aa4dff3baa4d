#include "grids/generate/spline.hpp"

#include <algorithm>

namespace khamsin {

Spline::Spline(std::vector<double> knots, std::vector<Vec2> points)
    : knots_(std::move(knots)), points_(std::move(points)), second_derivatives_(points_.size()) {
  const int last = count_of(points_) - 1;
  if (last < 2) return;
  std::vector<double> upper(last, -1);  // the first row says that bends 0 and 1 are equal
  for (int n = 1; n < last; ++n) {
    const double before = knots_[n] - knots_[n - 1], after = knots_[n + 1] - knots_[n];
    const Vec2 turn =
        6 * ((1 / after) * (points_[n + 1] - points_[n]) - (1 / before) * (points_[n] - points_[n - 1]));
    const double pivot = 2 * (before + after) - before * upper[n - 1];
    upper[n] = after / pivot;
    second_derivatives_[n] = (1 / pivot) * (turn - before * second_derivatives_[n - 1]);
  }
  second_derivatives_[last] = (1 / (1 + upper[last - 1])) * second_derivatives_[last - 1];
  for (int n = last - 1; n >= 0; --n) second_derivatives_[n] -= upper[n] * second_derivatives_[n + 1];
}

Vec2 Spline::operator()(double knot) const {
  const auto n = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, knot) - knots_.begin() - 1;
  const double width = knots_[n + 1] - knots_[n], b = (knot - knots_[n]) / width, a = 1 - b;
  return a * points_[n] + b * points_[n + 1] +
         width * width / 6 *
             ((a * a * a - a) * second_derivatives_[n] + (b * b * b - b) * second_derivatives_[n + 1]);
}

}  // namespace khamsin
