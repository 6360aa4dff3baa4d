#include "grids/generate/outline.hpp"

#include <algorithm>
#include <optional>

#include "grids/generate/spline.hpp"
#include "grids/search/box_tree.hpp"
#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

/// A closed polygon.
struct ClosedPolygon {
  std::vector<Vec2> points;

  int size() const { return count_of(points); }
  Vec2 operator[](int n) const { return points[wrapped(n, size())]; }
  Vec2 edge(int n) const { return (*this)[n + 1] - (*this)[n]; }
  double turn(int n) const { return std::atan2(cross(edge(n - 1), edge(n)), dot(edge(n - 1), edge(n))); }
  void start_at(int n) { std::rotate(points.begin(), points.begin() + wrapped(n, size()), points.end()); }

  template <class Measure>
  int index_of_least(const Measure& measure) const {
    return static_cast<int>(std::min_element(points.begin(), points.end(),
                                             [&](Vec2 a, Vec2 b) { return measure(a) < measure(b); }) -
                            points.begin());
  }
  int farthest_from(Vec2 point) const {
    return index_of_least([=](Vec2 other) { return -norm(other - point); });
  }
  /// The end of the chord at the larger x.
  int tail() const {
    const int one =
                  farthest_from(points[index_of_least([](Vec2 point) { return point.x + 1e-3 * point.y; })]),
              other = farthest_from(points[one]);
    return points[one].x >= points[other].x ? one : other;
  }
};

void refuse_crossings(const ClosedPolygon& loop, const std::string& place) {
  std::vector<Box> edges(loop.size());
  for (int n = 0; n < loop.size(); ++n) edges[n] = Box::between(loop[n], loop[n + 1]);
  const std::vector<BoxTreeNode> tree = build_box_tree(edges);
  const auto straddles = [&](int a, int b) {
    return cross(loop.edge(a), loop[b] - loop[a]) * cross(loop.edge(a), loop[b + 1] - loop[a]) < 0;
  };
  for (int n = 0; n < loop.size(); ++n) {
    const auto crosses = [&](int other) {
      return other > n + 1 && other < n + loop.size() - 1 && straddles(n, other) && straddles(other, n);
    };
    if (!search_tree(view_of(tree), edges[n], crosses)) continue;
    throw InputError(
        "{}: the profile crosses itself near ({:.6g}, {:.6g}). List its points in order round the contour",
        place, loop[n].x, loop[n].y);
  }
}

ClosedPolygon tidy(const std::vector<Vec2>& given, double chord, const std::string& place) {
  ClosedPolygon loop;
  for (const Vec2 point : given) {
    if (loop.points.empty() || norm(point - loop.points.back()) > 1e-7 * chord) loop.points.push_back(point);
  }
  while (loop.size() > 1 && norm(loop[0] - loop[-1]) <= 1e-7 * chord) loop.points.pop_back();
  double area = 0;
  for (int n = 0; n < loop.size(); ++n) area += cross(loop[n] - loop[0], loop.edge(n)) / 2;
  refuse_crossings(loop, place);
  if (!(std::abs(area) > 1e-5 * chord * chord))
    throw InputError("{}: the profile encloses no area. Give both of its surfaces", place);
  if (area < 0) std::reverse(loop.points.begin(), loop.points.end());
  loop.start_at(loop.tail());
  return loop;
}

/// A coarsely drawn nose turns sharply too, but so do its neighbours.
bool is_corner(const ClosedPolygon& loop, int n) {
  const double turn = std::abs(loop.turn(n)),
               beside = std::min(std::abs(loop.turn(n - 1)), std::abs(loop.turn(n + 1)));
  return turn > 80 * pi / 180 || (turn > 30 * pi / 180 && turn > 6 * beside);
}

/// Appends close samples of the spline through points `first` to `last`, from `from` up to but without `to`.
void sample_spline(const ClosedPolygon& loop, int first, int from, int to, int last, double spacing,
                   ClosedPolygon& dense) {
  std::vector<double> knots{0};
  std::vector<Vec2> points{loop[first]};
  for (int n = first; n < last; ++n) {
    knots.push_back(knots.back() + norm(loop.edge(n)));
    points.push_back(loop[n + 1]);
  }
  const Spline spline(knots, points);
  const double start = knots[from - first], length = knots[to - first] - start;
  const int pieces = static_cast<int>(std::ceil(length / spacing));
  for (int n = 0; n < pieces; ++n) dense.points.push_back(spline(start + length * n / pieces));
}

/// Replaces the stretch about the loop's first point by an arc of about `radius`. Returns how much it cuts
/// off, or nothing if the arc would leave the loop with over `most_points`.
std::optional<double> round_first_point(ClosedPolygon& dense, double radius, int least_reach,
                                        int most_points) {
  int reach = 0;
  double turn = dense.turn(0);
  const auto gap = [&] { return norm(dense[reach] - dense[-reach]); };
  while (reach < dense.size() / 4 &&
         (reach < least_reach || gap() < 1.98 * radius * std::abs(std::sin(turn / 2)))) {
    ++reach;
    turn += dense.turn(reach) + dense.turn(-reach);
  }
  const double handle = gap() / (3 * square(std::cos(turn / 4)));
  const Vec2 control[4] = {dense[-reach], dense[-reach] + handle * unit(dense.edge(-reach - 1)),
                           dense[reach] - handle * unit(dense.edge(reach)), dense[reach]};
  const double samples = std::ceil(3 * handle / norm(dense.edge(reach)));
  if (!(dense.size() + samples <= most_points)) return std::nullopt;
  const int pieces = static_cast<int>(samples) + 1;
  ClosedPolygon rounded{{dense.points.begin() + reach, dense.points.end() - reach}};
  double cut_back = HUGE_VAL;
  for (int n = 0; n < pieces; ++n) {
    const double t = 1.0 * n / pieces, s = 1 - t;
    rounded.points.push_back(s * s * s * control[0] + 3 * s * s * t * control[1] +
                             3 * s * t * t * control[2] + t * t * t * control[3]);
    cut_back = std::min(cut_back, norm(rounded.points.back() - dense[0]));
  }
  dense = rounded;
  return cut_back;
}

/// A smooth, closely sampled curve through the points.
ClosedPolygon smooth_curve(const ClosedPolygon& loop, double radius, double spacing,
                           std::vector<Rounding>& roundings, const std::string& place) {
  std::vector<int> corners;
  for (int n = 0; n < loop.size(); ++n) {
    if (is_corner(loop, n)) corners.push_back(n);
  }
  ClosedPolygon dense;
  constexpr int run_in = 24;  // points by which a closed spline overlaps itself, to forget its ends
  if (corners.empty()) sample_spline(loop, -run_in, 0, loop.size(), loop.size() + run_in, spacing, dense);
  for (int n = 0; n < count_of(corners); ++n) {
    const int end = n + 1 < count_of(corners) ? corners[n + 1] : corners[0] + loop.size();
    sample_spline(loop, corners[n], corners[n], end, end, spacing, dense);
  }

  const int most_points = 2 * dense.size();

  // The two corners of a thin blunt edge share one arc.
  const auto gap_after = [&](int n) {
    return norm(loop[corners[wrapped(n + 1, count_of(corners))]] -
                loop[corners[wrapped(n, count_of(corners))]]);
  };
  const auto pairs_with_next = [&](int n) {
    return corners.size() > 1 && gap_after(n) < 2.5 * radius && (corners.size() > 2 || wrapped(n, 2) == 0);
  };
  for (int n = 0; n < count_of(corners); ++n) {
    if (pairs_with_next(n - 1) && !pairs_with_next(n)) continue;
    const bool paired = pairs_with_next(n);
    const Vec2 corner = paired ? 0.5 * (loop[corners[n]] + loop[corners[wrapped(n + 1, count_of(corners))]])
                               : loop[corners[n]];
    dense.start_at(dense.index_of_least([=](Vec2 point) { return norm(point - corner); }));
    const int least_reach = paired ? static_cast<int>(gap_after(n) / spacing) + 1 : 1;
    const std::optional<double> cut_back = round_first_point(dense, radius, least_reach, most_points);
    if (!cut_back) {
      throw InputError(
          "{}: the corner at ({:.6g}, {:.6g}) cannot be rounded. Check that the points go once round the "
          "contour, or lower edge_radius",
          place, corner.x, corner.y);
    }
    roundings.push_back({corner, *cut_back});
  }
  dense.start_at(dense.tail());
  return dense;
}

/// The wanted spacing at each sample, in proportion: small on tight curves, and changing slowly.
std::vector<double> spacings_along(const ClosedPolygon& dense, double perimeter) {
  constexpr double widest = 1.0 / 170, turn_per_cell = 0.2, growth = 0.1;  // for about 256 points
  const int size = dense.size();
  std::vector<double> spacings(size);
  for (int n = 0; n < size; ++n) {
    const double curvature = 2 * std::abs(dense.turn(n)) / (norm(dense.edge(n - 1)) + norm(dense.edge(n)));
    spacings[n] = 1 / std::hypot(1 / (widest * perimeter), curvature / turn_per_cell);
  }
  for (const int step : {1, -1}) {
    for (int count = 0, n = 0; count < 2 * size; ++count, n = wrapped(n + step, size)) {
      double& next = spacings[wrapped(n + step, size)];
      next = std::min(next, spacings[n] + growth * norm(dense[n + step] - dense[n]));
    }
  }
  return spacings;
}

std::vector<Vec2> distribute(const ClosedPolygon& dense, int count) {
  std::vector<double> distances{0}, cells{0};
  for (int n = 0; n < dense.size(); ++n) distances.push_back(distances.back() + norm(dense.edge(n)));
  const std::vector<double> spacings = spacings_along(dense, distances.back());
  for (int n = 0; n < dense.size(); ++n) cells.push_back(cells.back() + norm(dense.edge(n)) / spacings[n]);

  // A Gaussian average over a few cells takes the kinks out of the distance as a function of the index.
  const double perimeter = distances.back(), total = cells.back();
  const auto distance_at = [&](double cell) {
    const double within = wrapped(cell, total);
    const auto n = std::upper_bound(cells.begin(), cells.end(), within) - cells.begin() - 1;
    return std::round((cell - within) / total) * perimeter +
           std::lerp(distances[n], distances[n + 1], (within - cells[n]) / (cells[n + 1] - cells[n]));
  };
  std::vector<Vec2> closed = dense.points;
  closed.push_back(dense[0]);
  const Spline curve(distances, closed);
  std::vector<Vec2> points(count);
  for (int n = 0; n < count; ++n) {
    double sum = 0, weights = 0;
    for (int tap = -64; tap <= 64; ++tap) {
      const double weight = std::exp(-square(tap / 20.0));
      sum += weight * distance_at(total * n / count + tap / 6.0);
      weights += weight;
    }
    points[n] = curve(wrapped(sum / weights, perimeter));
  }
  return points;
}

}  // namespace

double chord_of(const std::vector<Vec2>& points) {
  const ClosedPolygon loop{points};
  const Vec2 tail = loop[loop.tail()];
  return norm(loop[loop.farthest_from(tail)] - tail);
}

Outline make_outline(const std::vector<Vec2>& given, int points, double edge_radius,
                     const std::string& place) {
  const double chord = chord_of(given);
  if (!(chord > 1e-50 && chord < 1e50))
    throw InputError("{}: the profile has a chord of {:.3g}. Check its points and its scale", place, chord);
  Outline outline;
  const double spacing = std::clamp(edge_radius / 16, 2e-6 * chord, 1e-4 * chord);
  const ClosedPolygon dense =
      smooth_curve(tidy(given, chord, place), edge_radius, spacing, outline.roundings, place);
  outline.points = distribute(dense, points);
  return outline;
}

}  // namespace khamsin
