#include "grids/generate/wall_growth.hpp"
#include "grids/generate/worn_wall.hpp"
#include "grids/geometry/metrics.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

/// Takes a body through some updates, in which a segment gains depth(the cosine of its normal against a beam
/// along x). Each shape must give a sound grid. Returns how many it has survived.
int wear_in_beam(Block& body, int updates, const std::function<double(double)>& depth) {
  for (int update = 0; update < updates; ++update) {
    const ClosedPolygon wall = wall_of(body);
    WallGrowth growth{{}, std::vector<double>(wall.size())};
    for (int n = 0; n < wall.size(); ++n) growth.depths.push_back(depth(greater(-unit(wall.edge(n)).y, 0.0)));
    const std::optional<ClosedPolygon> moved =
        displaced_wall(wall, smoothed_depths(wall, growth), pi / wall.size(), "wall");
    if (!moved) return update;
    mesh_wall(body, *moved);
    CAPTURE(update);
    REQUIRE_NOTHROW(compute_metrics(body));
  }
  return updates;
}

double largest_curvature(const ClosedPolygon& wall) {
  double largest = 0;
  for (int n = 0; n < wall.size(); ++n) largest = greater(largest, wall.curvature(n));
  return largest;
}

TEST_CASE("an even deposit keeps a circle, its volume and the annulus's outer side") {
  Block body = make_annulus({2, 1}, 1, 3, 48, 12, geometric_stretching(11, 0.02));
  wear_in_beam(body, 1, [](double /*cosine*/) { return 0.1; });
  for (int i = 0; i < 48; ++i) {
    CHECK(norm(body.position({i, 0}) - Vec2{2, 1}) == Approx(std::sqrt(1.2)).epsilon(1e-4));
    CHECK(norm(body.position({i, 11}) - Vec2{2, 1}) == Approx(3).epsilon(1e-12));
  }
}

TEST_CASE("a deposit that favours the nose makes an edge, which is as sharp as the wall's points allow") {
  std::vector<double> radii;
  for (const int points : {64, 128, 256}) {
    Block body = make_annulus({}, 1, 2.5, points, 8);
    const int updates = points / 8;
    wear_in_beam(body, updates, [=](double cosine) { return 0.8 / updates * std::pow(cosine, 3); });
    radii.push_back(1 / largest_curvature(wall_of(body)));
  }
  CAPTURE(radii);
  CHECK(radii[1] < 0.6 * radii[0]);
  CHECK(radii[2] < 0.6 * radii[1]);
  CHECK(radii[2] < 0.12);
}

TEST_CASE("a cylinder that a beam wears evenly becomes a lens, until nothing is left") {
  Block body = make_annulus({}, 1, 2.5, 192, 16);
  const auto step = [](double cosine) { return -0.04 * cosine; };
  REQUIRE(wear_in_beam(body, 25, step) == 25);
  CHECK(enclosed_area(wall_of(body)) == Approx(2 * pi / 3 - std::sqrt(3.0) / 2).epsilon(0.03));
  CHECK(largest_curvature(wall_of(body)) > 8);
  CHECK(wear_in_beam(body, 20, step) == 20);
  CHECK(wear_in_beam(body, 1, [](double cosine) { return -cosine; }) == 0);
}

TEST_CASE("a body that parts in the middle is worn through") {
  ClosedPolygon plate;
  std::vector<double> depths;
  for (int n = 0; n < 200; ++n) {
    plate.points.push_back({std::cos(pi * n / 100), 0.05 * std::sin(pi * n / 100)});
    depths.push_back(-0.07 * std::exp(-square(plate.points.back().x / 0.1)));
  }
  CHECK_FALSE(displaced_wall(plate, depths, 1e-3, "wall"));
}

}  // namespace
}  // namespace khamsin
