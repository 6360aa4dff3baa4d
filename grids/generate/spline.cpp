#include "grids/generate/spline.hpp"

#include <algorithm>

namespace khamsin {

Spline::Spline(std::vector<double> knots, std::vector<Vec2> points,
               const std::vector<std::optional<Vec2>>& given_slopes)
    : knots_(std::move(knots)), points_(std::move(points)), slopes_(points_.size()) {
  struct Row {
    double lower, diagonal, upper;
    Vec2 right;
  };
  const int last = count_of(points_) - 1;
  const auto width = [&](int n) { return knots_[n + 1] - knots_[n]; };
  const auto secant = [&](int n) { return (1 / width(n)) * (points_[n + 1] - points_[n]); };
  const auto row_of = [&](int n) -> Row {
    if (const std::optional<Vec2> given = given_slopes.empty() ? std::nullopt : given_slopes[n])
      return {0, 1, 0, *given};
    if (last == 1) return {0, 1, 0, secant(0)};
    if (n == 0) return {0, 1, 1, 2 * secant(0)};
    if (n == last) return {1, 1, 0, 2 * secant(last - 1)};
    return {width(n), 2 * (width(n - 1) + width(n)), width(n - 1),
            3 * (width(n) * secant(n - 1) + width(n - 1) * secant(n))};
  };

  std::vector<double> upper(last + 1);
  for (int n = 0; n <= last; ++n) {
    const Row row = row_of(n);
    const double pivot = row.diagonal - (n > 0 ? row.lower * upper[n - 1] : 0);
    upper[n] = row.upper / pivot;
    slopes_[n] = (1 / pivot) * (n > 0 ? row.right - row.lower * slopes_[n - 1] : row.right);
  }
  for (int n = last - 1; n >= 0; --n) slopes_[n] -= upper[n] * slopes_[n + 1];
}

Vec2 Spline::operator()(double knot) const {
  const auto n = std::upper_bound(knots_.begin() + 1, knots_.end() - 1, knot) - knots_.begin() - 1;
  const double width = knots_[n + 1] - knots_[n], b = (knot - knots_[n]) / width, a = 1 - b;
  const Vec2 chord = points_[n + 1] - points_[n];
  return points_[n] + b * chord +
         a * b * (a * (width * slopes_[n] - chord) - b * (width * slopes_[n + 1] - chord));
}

}  // namespace khamsin
