#include "grids/geometry/polyline.hpp"

namespace khamsin {

Polyline::Polyline(std::vector<Vec2> points) : points_(std::move(points)) {
  std::vector<Box> boxes(edges());
  for (int n = 0; n < edges(); ++n) boxes[n] = Box::between(points_[n], points_[n + 1]);
  tree_ = build_box_tree(boxes);
}

Polyline Polyline::of_side(const Block& block, int side) {
  std::vector<Vec2> points(block.shape.cells(1 - normal_axis(side)) + 1);
  for (int n = 0; n < count_of(points); ++n) points[n] = block.position(block.shape.on_side(side, n));
  return Polyline(points);
}

Polyline::Foot Polyline::nearest_to(Vec2 point) const {
  const auto fraction = [&](int edge) {
    const Vec2 along = points_[edge + 1] - points_[edge];
    return clamped(dot(point - points_[edge], along) / greater(dot(along, along), 1e-300), 0.0, 1.0);
  };
  const NearestItem nearest = find_nearest(tree_, point, [&](int edge) {
    return norm(point - points_[edge] - fraction(edge) * (points_[edge + 1] - points_[edge]));
  });
  return {nearest.item < 0 ? 0 : nearest.item + fraction(nearest.item), nearest.distance};
}

std::vector<Vec2> Polyline::crossings(Vec2 a, Vec2 b) const {
  constexpr double slack = 1e-9;
  std::vector<Vec2> found;
  search_tree(view_of(tree_), Box::between(a, b).grown(slack * norm(b - a)), [&](int edge) {
    const Vec2 along = points_[edge + 1] - points_[edge], offset = points_[edge] - a;
    const double sine = cross(b - a, along);
    if (std::abs(sine) <= slack * norm(b - a) * norm(along)) return false;
    const double on_line = cross(offset, along) / sine, on_edge = cross(offset, b - a) / sine;
    if (std::max(std::abs(on_line - 0.5), std::abs(on_edge - 0.5)) <= 0.5 + slack)
      found.push_back(a + on_line * (b - a));
    return false;
  });
  return found;
}

bool Polyline::encloses(Vec2 point) const {
  if (!tree_.front().box.touches({point, point})) return false;
  bool inside = false;
  search_tree(view_of(tree_), Box{point, {point.x, Box{}.low.y}}, [&](int edge) {
    const Vec2 a = points_[edge], b = points_[edge + 1];
    if ((a.x > point.x) != (b.x > point.x) && a.y + (point.x - a.x) / (b.x - a.x) * (b.y - a.y) > point.y)
      inside = !inside;
    return false;
  });
  return inside;
}

std::optional<Vec2> Polyline::self_crossing() const {
  const auto straddles = [&](int a, int b) {
    const Vec2 along = points_[a + 1] - points_[a];
    return cross(along, points_[b] - points_[a]) * cross(along, points_[b + 1] - points_[a]) < 0;
  };
  for (int n = 0; n < edges(); ++n) {
    const auto crosses = [&](int other) {
      return other > n + 1 && other < n + edges() - 1 && straddles(n, other) && straddles(other, n);
    };
    if (search_tree(view_of(tree_), Box::between(points_[n], points_[n + 1]), crosses)) return points_[n];
  }
  return std::nullopt;
}

}  // namespace khamsin
