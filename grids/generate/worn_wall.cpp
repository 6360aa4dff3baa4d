#include "grids/generate/worn_wall.hpp"

#include "grids/generate/o_grid.hpp"
#include "grids/generate/outline.hpp"
#include "grids/generate/wall_growth.hpp"

namespace khamsin {
namespace {

Vec2 outward_normal(const ClosedPolygon& wall, int n) {
  return -1.0 *
         left_of(unit(wall.length(n) * unit(wall.edge(n - 1)) + wall.length(n - 1) * unit(wall.edge(n))));
}

/// Where the edges from points a and b cross, if they do.
std::optional<Vec2> crossing_of(const ClosedPolygon& loop, int a, int b) {
  const double area = cross(loop.edge(a), loop.edge(b)),
               along_a = cross(loop[b] - loop[a], loop.edge(b)) / area,
               along_b = cross(loop[b] - loop[a], loop.edge(a)) / area;
  if (!(along_a > 0 && along_a < 1 && along_b > 0 && along_b < 1)) return {};
  return loop[a] + along_a * loop.edge(a);
}

/// Cuts a loop apart wherever it crosses itself.
void add_simple_loops(const ClosedPolygon& loop, std::vector<ClosedPolygon>& loops) {
  for (int a = 0; a < loop.size(); ++a) {
    for (int b = a + 2; b < loop.size() - (a == 0 ? 1 : 0); ++b) {
      const std::optional<Vec2> crossing = crossing_of(loop, a, b);
      if (!crossing) continue;
      for (const auto& [from, to] : {std::pair{a, b}, std::pair{b, a + loop.size()}}) {
        ClosedPolygon part{{*crossing}};
        for (int n = from + 1; n <= to; ++n) part.points.push_back(loop[n]);
        add_simple_loops(part, loops);
      }
      return;
    }
  }
  loops.push_back(loop);
}

/// What is left of the body, without the loops that an edge or a hollow makes. Nothing if it has parted.
std::optional<ClosedPolygon> body_within(const ClosedPolygon& moved) {
  std::vector<ClosedPolygon> loops;
  add_simple_loops(moved, loops);
  const auto body = std::ranges::max_element(loops, {}, &ClosedPolygon::area);
  const Polyline outline = body->polyline();
  for (const ClosedPolygon& loop : loops) {
    if (&loop != &*body && loop.area() > 0.01 * body->area() && !outline.encloses(loop[loop.size() / 2]))
      return {};
  }
  return body->area() > 0 ? std::optional(*body) : std::nullopt;
}

/// Whether the moved points are spread no worse than they were, or else well enough for a grid.
bool keeps_its_points(const ClosedPolygon& wall, const ClosedPolygon& moved) {
  const auto growth = [](const ClosedPolygon& of, int n) {
    return std::abs(std::log(of.length(n) / of.length(n - 1)));
  };
  for (int n = 0; n < wall.size() && moved.size() == wall.size(); ++n) {
    if (std::abs(moved.turn(n)) > std::max(0.25, 1.05 * std::abs(wall.turn(n))) ||
        growth(moved, n) > std::max(0.12, 1.05 * growth(wall, n)) || dot(moved.edge(n), wall.edge(n)) <= 0)
      return false;
  }
  return moved.size() == wall.size();
}

/// Rounds whatever is sharper than the radius, with enough points that no corner is left.
ClosedPolygon with_round_edges(ClosedPolygon wall, double radius) {
  constexpr int most_passes = 5000;
  constexpr double largest_turn = 0.2;
  for (int pass = 0; pass < most_passes; ++pass) {
    ClosedPolygon next;
    bool has_changed = false;
    for (int n = 0; n < wall.size(); ++n) {
      const Vec2 between = wall[n - 1] + wall.length(n - 1) / (wall.length(n - 1) + wall.length(n)) *
                                             (wall[n + 1] - wall[n - 1]);
      const bool is_sharp = std::abs(wall.curvature(n)) * radius > 1,
                 is_coarse = wall.length(n) > largest_turn * radius &&
                             std::max(std::abs(wall.turn(n)), std::abs(wall.turn(n + 1))) > 2 * largest_turn;
      const Vec2 point = is_sharp ? 0.5 * (wall[n] + between) : wall[n];
      const bool is_crowded =
          n > 0 && std::min(norm(point - next.points.back()), norm(point - next[0])) < 0.05 * radius;
      if (!is_crowded) next.points.push_back(point);
      if (is_coarse) next.points.push_back(wall[n] + 0.5 * wall.edge(n));
      has_changed = has_changed || is_sharp || is_coarse;
    }
    if (!has_changed || next.size() < 8) break;
    wall = next;
  }
  return wall;
}

/// Moves the points along their normals, each in proportion to its distance from the earlier wall.
void restore_area(ClosedPolygon& moved, const ClosedPolygon& earlier, double area) {
  const Polyline before = earlier.polyline();
  std::vector<double> lengths, weights;
  for (int n = 0; n < moved.size(); ++n) {
    lengths.push_back(moved.length(n));
    weights.push_back(before.nearest_to(moved[n]).distance);
  }
  weights = diffused(lengths, weights, 16);
  ClosedPolygon tried = moved;
  constexpr double trial = 0.01;
  for (int n = 0; n < moved.size(); ++n) tried.points[n] += trial * weights[n] * outward_normal(moved, n);
  const double gained = enclosed_area(tried) - enclosed_area(moved);
  if (gained <= 0) return;
  const double factor = clamped((area - enclosed_area(moved)) / gained, -0.5 / trial, 0.5 / trial);
  for (int n = 0; n < moved.size(); ++n) moved.points[n] += factor * (tried[n] - moved[n]);
}

}  // namespace

double enclosed_area(const ClosedPolygon& wall) {
  double area = wall.area();
  for (int n = 0; n < wall.size(); ++n) area += cross(wall.edge(n - 1) - wall.edge(n + 1), wall.edge(n)) / 24;
  return area;
}

std::optional<ClosedPolygon> displaced_wall(const ClosedPolygon& wall, const std::vector<double>& depths,
                                            double edge_radius, const std::string& where) {
  ClosedPolygon moved = wall;
  double area = enclosed_area(wall);
  for (int n = 0; n < wall.size(); ++n) {
    area += depths[n] * wall.arc_length(n);
    const double depth = std::lerp(depths[wrapped(n - 1, wall.size())], depths[n],
                                   wall.length(n - 1) / (wall.length(n - 1) + wall.length(n)));
    moved.points[n] += depth * outward_normal(wall, n);
  }
  std::optional<ClosedPolygon> body = area > 0 ? body_within(moved) : std::nullopt;
  if (!body) return {};
  if (!keeps_its_points(wall, *body))
    body->points =
        make_outline(with_round_edges(*body, edge_radius).points, wall.size(), edge_radius, where).points;
  restore_area(*body, wall, area);
  return body;
}

ClosedPolygon wall_of(const Block& body) {
  ClosedPolygon wall;
  for (int i = 0; i < body.shape.points[0]; ++i) wall.points.push_back(body.position({i, 0}));
  return wall;
}

void mesh_wall(Block& body, const ClosedPolygon& wall) {
  const std::vector<double>& distances = body.layer_distances;
  const int around = wall.size(), last = count_of(distances) - 1;
  const Stretching stretching = [&](double even) {
    return distances[std::lround(even * last)] / distances.back();
  };
  std::vector<Vec2> nodes = make_o_grid(wall.points, last + 1, distances.back(), stretching).nodes;
  if (!body.is_from_profile) {
    const Vec2 first = body.position({0, last});
    Vec2 centre;
    for (int i = 0; i < around; ++i) centre += 1.0 / around * body.position({i, last});
    for (int i = 0; i < around; ++i) {
      const Vec2 end = nodes[body.shape.index({i, last})],
                 shift = centre + norm(first - centre) * unit(end - centre) - end;
      for (int j = 0; j <= last; ++j)
        nodes[body.shape.index({i, j})] += distances[j] / distances.back() * shift;
    }
  }
  body.nodes = nodes;
}

}  // namespace khamsin
