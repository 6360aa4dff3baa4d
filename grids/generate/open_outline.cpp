#include "grids/generate/open_outline.hpp"

#include "grids/generate/point_spacing.hpp"
#include "grids/generate/profile_curve.hpp"
#include "grids/generate/spline.hpp"
#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

std::vector<double> distances_along(const std::vector<Vec2>& points) {
  std::vector<double> distances{0};
  for (std::size_t n = 1; n < points.size(); ++n)
    distances.push_back(distances.back() + norm(points[n] - points[n - 1]));
  return distances;
}

void refuse_if_no_wall(const std::vector<Vec2>& points, double length, const std::string& where) {
  if (!(length > 1e-50 && length < 1e50))
    throw InputError("{}: the wall has a length of {:.3g}. Check its points and its scale", where, length);
  if (norm(points.back() - points.front()) < 1e-6 * length)
    throw InputError("{}: the wall ends where it starts. Remove 'closed: false', or its last point", where);
  const Polyline wall(points);
  for (int n = 0; n < wall.edges(); ++n) {
    const Vec2 edge = points[n + 1] - points[n];
    std::vector<Vec2> faults = wall.crossings(points[n] + 1e-3 * edge, points[n + 1] - 1e-3 * edge);
    if (n > 0 && std::abs(angle_between(points[n] - points[n - 1], edge)) > 0.98 * pi) faults = {points[n]};
    if (faults.empty()) continue;
    throw InputError(
        "{}: the wall crosses itself or turns back near ({:.6g}, {:.6g}). List its points in order along it, "
        "and give a thin lip some thickness",
        where, faults[0].x, faults[0].y);
  }
}

/// The ends are corners. The wall is carried on beyond them, or the edge that closes it would hide others.
ProfileFeatures features_between_ends(const ClosedPolygon& given, double length) {
  constexpr int lead_in = 2;
  const int size = given.size();
  ProfileFeatures features{std::vector<std::uint8_t>(size, 1), std::vector<std::uint8_t>(size, 1)};
  if (size < fewest_points_of_a_curve) return features;
  ClosedPolygon longer = given;
  for (int end = 0; end < 2; ++end) {
    const int last = longer.size() - 1;
    const double turn = longer.turn(last - 1), before = longer.turn(last - 2);
    const double bend = std::abs(turn - before) < 0.5 * std::abs(turn) && std::abs(turn) < pi / 6 ? turn : 0;
    for (int n = last; n < last + lead_in; ++n) {
      const Vec2 edge = longer.edge(n - 1);
      longer.points.push_back(longer[n] + std::cos(bend) * edge + std::sin(bend) * left_of(edge));
    }
    std::reverse(longer.points.begin(), longer.points.end());
  }
  const ProfileFeatures found = find_features(longer, scatter_of(given, length));
  std::copy_n(found.corners.begin() + lead_in + 1, size - 2, features.corners.begin() + 1);
  std::copy_n(found.straight.begin() + lead_in, size - 1, features.straight.begin());
  return features;
}

/// A smooth curve in samples, with the numbers of those that are corners or ends.
struct SampledWall {
  std::vector<Vec2> points;
  std::vector<int> corners;
};

SampledWall sample_wall(const ClosedPolygon& given, double length, double spacing) {
  const ProfileFeatures features = features_between_ends(given, length);
  SampledWall wall;
  for (int first = 0, last = 1; last < given.size(); ++last) {
    if (!features.is_corner(last)) continue;
    if (first == 0 || std::abs(given.turn(first)) > 1e-6) wall.corners.push_back(count_of(wall.points));
    std::ranges::copy(sample_stretch(given, features, first, last, spacing), std::back_inserter(wall.points));
    first = last;
  }
  wall.corners.push_back(count_of(wall.points));
  wall.points.push_back(given.points.back());
  return wall;
}

/// Replaces the samples round a corner by a cubic that is all but an arc. A gentle corner is spread wider
/// than its radius asks, or it would lie within one cell.
OpenOutline::Corner round_corner(SampledWall& wall, const std::vector<double>& distances, int number,
                                 double radius) {
  std::vector<Vec2>& points = wall.points;
  const int at = wall.corners[number];
  const Vec2 corner = points[at];
  const double half_turn = std::abs(angle_between(corner - points[at - 1], points[at + 1] - corner)) / 2;
  const double room = 0.48 * std::min(distances[at] - distances[wall.corners[number - 1]],
                                      distances[wall.corners[number + 1]] - distances[at]);
  const double reach = std::min(radius * std::max(std::tan(half_turn), 1.0), room);
  const auto sample_at = [&](double distance) {
    return static_cast<int>(std::ranges::lower_bound(distances, distance) - distances.begin());
  };
  const int first = std::min(sample_at(distances[at] - reach), at - 1),
            last = sample_at(distances[at] + reach);
  const Vec2 from = points[first], to = points[last];
  const double handle = norm(to - from) / (3 * square(std::cos(half_turn / 2)));
  const Vec2 leaving = from + handle * unit(points[first + 1] - from),
             arriving = to - handle * unit(to - points[last - 1]);
  double cut_back = HUGE_VAL;
  for (int n = first + 1; n < last; ++n) {
    const double s = 1.0 * (n - first) / (last - first), r = 1 - s;
    points[n] = r * r * r * from + 3 * r * r * s * leaving + 3 * r * s * s * arriving + s * s * s * to;
    cut_back = std::min(cut_back, norm(points[n] - corner));
  }
  return {corner, reach / std::tan(half_turn), cut_back, cross(leaving - from, to - arriving) > 0};
}

std::vector<Vec2> distribute_between_ends(const ClosedPolygon& samples, int count) {
  // In a hollow the grid lines draw together anyway.
  constexpr double weight_of_hollows = 0.5;
  std::vector<double> lengths, curvatures(samples.size());
  for (int n = 0; n + 1 < samples.size(); ++n) {
    lengths.push_back(samples.length(n));
    if (n > 0) curvatures[n] = samples.curvature(n) * (samples.turn(n) > 0 ? weight_of_hollows : 1);
  }
  const Spline curve(distances_along(samples.points), samples.points);
  std::vector<Vec2> points;
  for (const double distance : space_between_ends(lengths, curvatures, count))
    points.push_back(curve(distance));
  points.front() = samples.points.front();
  points.back() = samples.points.back();
  return points;
}

}  // namespace

OpenOutline make_open_outline(const std::vector<Vec2>& given, int points, double edge_radius,
                              const std::string& where) {
  const double length = distances_along(given).back();
  ClosedPolygon distinct;
  for (const Vec2 point : given) {
    if (distinct.points.empty() || norm(point - distinct.points.back()) > 1e-7 * length)
      distinct.points.push_back(point);
  }
  refuse_if_no_wall(distinct.points, length, where);
  SampledWall wall =
      sample_wall(distinct, length, std::clamp(edge_radius / 64, 2e-6 * length, 1e-4 * length));
  const std::vector<double> distances = distances_along(wall.points);
  OpenOutline outline;
  for (int number = 1; number + 1 < count_of(wall.corners); ++number)
    outline.corners.push_back(round_corner(wall, distances, number, edge_radius));
  outline.points = distribute_between_ends({wall.points}, points);
  return outline;
}

}  // namespace khamsin
