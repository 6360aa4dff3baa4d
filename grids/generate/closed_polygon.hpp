#pragma once

#include <algorithm>

#include "grids/geometry/polyline.hpp"

namespace khamsin {

/// The angle from the direction `a` to `b`, anticlockwise.
inline double angle_between(Vec2 a, Vec2 b) { return std::atan2(cross(a, b), dot(a, b)); }

/// Points round a profile. Indices wrap, and edge n leaves point n.
struct ClosedPolygon {
  std::vector<Vec2> points;

  int size() const { return count_of(points); }
  Vec2 operator[](int n) const { return points[wrapped(n, size())]; }
  Vec2 edge(int n) const { return (*this)[n + 1] - (*this)[n]; }
  double length(int n) const { return norm(edge(n)); }
  double turn(int n) const { return angle_between(edge(n - 1), edge(n)); }
  double curvature(int n) const { return 2 * turn(n) / (length(n - 1) + length(n)); }
  /// Of a smooth curve through the points, to fourth order.
  double arc_length(int n) const { return length(n) * (1 + square(turn(n) + turn(n + 1)) / 96); }
  void start_at(int n) { std::rotate(points.begin(), points.begin() + wrapped(n, size()), points.end()); }

  /// Positive if the points run anticlockwise.
  double area() const {
    double sum = 0;
    for (int n = 0; n < size(); ++n) sum += cross(points[n] - points[0], edge(n)) / 2;
    return sum;
  }
  Polyline polyline() const {
    std::vector<Vec2> closed = points;
    closed.push_back(points[0]);
    return Polyline(closed);
  }

  template <class Measure>
  int index_of_least(const Measure& measure) const {
    const auto is_less = [&](Vec2 a, Vec2 b) { return measure(a) < measure(b); };
    return static_cast<int>(std::min_element(points.begin(), points.end(), is_less) - points.begin());
  }
  int farthest_from(Vec2 point) const {
    return index_of_least([=](Vec2 other) { return -norm(other - point); });
  }
  /// The end of the chord at the larger x.
  int tail() const {
    const int one =
        farthest_from(points[index_of_least([](Vec2 point) { return point.x + 1e-3 * point.y; })]);
    const int other = farthest_from(points[one]);
    return points[one].x >= points[other].x ? one : other;
  }
};

}  // namespace khamsin
