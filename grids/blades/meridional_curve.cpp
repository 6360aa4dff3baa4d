#include "grids/blades/meridional_curve.hpp"

#include <algorithm>

#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

std::vector<Vec2> along_the_axis(std::vector<Vec2> given, const std::string& where) {
  constexpr double steepest = 2;  // 63 degrees
  if (given.size() > 1 && given.front().x > given.back().x) std::reverse(given.begin(), given.end());
  std::vector<Vec2> points;
  for (const Vec2 point : given) {
    const Vec2 step = points.empty() ? Vec2{1, 0} : point - points.back();
    if (!points.empty() && norm(step) <= 1e-6 * norm(given.back() - given.front())) continue;
    if (std::abs(step.y) > steepest * step.x) {
      throw InputError(
          "{}: at the axial position {:.6g} and the radius {:.6g} the wall runs across the axis, as in a "
          "radial wheel. "
          "Khamsin can mesh only axial passages, whose walls slope by less than 63 degrees",
          where, point.x, point.y);
    }
    points.push_back(point);
  }
  if (points.size() < 2)
    throw InputError("{}: the hub and the casing need two points each. Give more", where);
  return points;
}

Spline spline_along_x(const std::vector<Vec2>& points) {
  std::vector<double> knots(points.size());
  std::ranges::transform(points, knots.begin(), &Vec2::x);
  return {knots, points};
}

}  // namespace

MeridionalCurve::MeridionalCurve(std::vector<Vec2> points, const std::string& where)
    : points_(along_the_axis(std::move(points), where)), spline_(spline_along_x(points_)) {}

double MeridionalCurve::operator()(double x) const {
  const double first = points_.front().x, last = points_.back().x, within = clamped(x, first, last),
               reach = 0.1 * (last - first);
  return spline_(within).y +
         spline_.slope(x < first ? 0 : count_of(points_) - 1).y * reach * std::tanh((x - within) / reach);
}

}  // namespace khamsin
