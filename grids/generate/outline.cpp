#include "grids/generate/outline.hpp"

#include <algorithm>
#include <optional>

#include "grids/generate/point_spacing.hpp"
#include "grids/generate/profile_curve.hpp"
#include "grids/generate/spline.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/math/lagrange.hpp"

namespace khamsin {
namespace {

void refuse_crossing(const ClosedPolygon& loop, const std::string& where) {
  const std::optional<Vec2> crossing = loop.polyline().self_crossing();
  if (!crossing) return;
  throw InputError(
      "{}: the profile crosses itself near ({:.6g}, {:.6g}). List its points in order round the contour",
      where, crossing->x, crossing->y);
}

/// Anticlockwise from the tail, without points that repeat to within the scatter.
ClosedPolygon tidy(const std::vector<Vec2>& given, double chord, double scatter, const std::string& where) {
  const double apart = std::max(1e-7 * chord, 1.5 * scatter);
  ClosedPolygon all{given}, loop;
  if (all.area() < 0) std::reverse(all.points.begin(), all.points.end());
  all.start_at(all.tail());
  for (const Vec2 point : all.points) {
    if (loop.points.empty() || norm(point - loop.points.back()) > apart) loop.points.push_back(point);
  }
  while (loop.size() > 1 && loop.length(-1) <= apart) loop.points.pop_back();
  if (!(loop.area() > 1e-5 * chord * chord)) {
    refuse_crossing(loop, where);
    throw InputError("{}: the profile encloses no area. Give both of its surfaces", where);
  }
  return loop;
}

std::vector<Vec2> distribute(const ClosedPolygon& dense, int count) {
  std::vector<double> lengths, curvatures, distances{0};
  for (int n = 0; n < dense.size(); ++n) {
    lengths.push_back(dense.length(n));
    curvatures.push_back(dense.curvature(n));
    distances.push_back(distances.back() + dense.length(n));
  }
  std::vector<Vec2> closed = dense.points, points;
  closed.push_back(dense[0]);
  const Spline curve(distances, closed);
  for (const double distance : space_round_loop(lengths, curvatures, count))
    points.push_back(curve(wrapped(distance, distances.back())));
  return points;
}

/// The wall as the solver sees it: cubics through its points.
Polyline wall_through(const std::vector<Vec2>& points) {
  constexpr int parts = 16;
  const ClosedPolygon wall{points};
  ClosedPolygon fine;
  for (int n = 0; n < parts * wall.size(); ++n) {
    const Weights<4> weights = lagrange_weights<4>(1 + (1.0 / parts) * (n % parts));
    Vec2& point = fine.points.emplace_back();
    for (int node = 0; node < 4; ++node) point += weights[node] * wall[n / parts - 1 + node];
  }
  return fine.polyline();
}

}  // namespace

double chord_of(const std::vector<Vec2>& points) {
  const ClosedPolygon loop{points};
  const Vec2 tail = loop[loop.tail()];
  return norm(loop[loop.farthest_from(tail)] - tail);
}

double default_edge_radius(const std::vector<Vec2>& points) {
  const double chord = chord_of(points), mean_thickness = std::abs(ClosedPolygon{points}.area()) / chord;
  return clamped(mean_thickness / 3, 1e-4 * chord, 1e-3 * chord);
}

Outline make_outline(const std::vector<Vec2>& given, int points, double edge_radius,
                     const std::string& where) {
  const double chord = chord_of(given);
  if (!(chord > 1e-50 && chord < 1e50))
    throw InputError("{}: the profile has a chord of {:.3g}. Check its points and its scale", where, chord);
  const double scatter = scatter_of({given}, chord),
               spacing = std::clamp(edge_radius / 16, 2e-6 * chord, 1e-4 * chord);
  const ClosedPolygon loop = tidy(given, chord, scatter, where);
  const ProfileFeatures features = find_features(loop, scatter);
  ClosedPolygon dense = sample_profile_curve(loop, features, spacing);

  // The sides of a thin edge may cross by their scatter, which thickening mends. So only the result must not
  // cross.
  Outline outline{{}, round_corners(loop, features, edge_radius, spacing, dense)};
  const bool has_failed = !outline.roundings.empty() && outline.roundings.back().has_failed;
  const std::optional<Vec2> fault =
      has_failed ? outline.roundings.back().corner : dense.polyline().self_crossing();
  if (fault) {
    refuse_crossing(loop, where);
    throw InputError(
        "{}: the profile cannot be rounded near ({:.6g}, {:.6g}). Check that the points go once round the "
        "contour, add "
        "some there, or lower edge_radius",
        where, fault->x, fault->y);
  }
  dense.start_at(dense.tail());
  outline.points = distribute(dense, points);

  const Polyline wall = wall_through(outline.points);
  for (const Vec2 point : given) {
    const double distance = wall.nearest_to(point).distance;
    if (distance <= outline.largest_distance) continue;
    outline.farthest_point = point;
    outline.largest_distance = distance;
  }
  return outline;
}

}  // namespace khamsin
