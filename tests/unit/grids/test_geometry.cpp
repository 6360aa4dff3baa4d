#include "grids/domain/traverse.hpp"
#include "grids/generate/naca.hpp"
#include "grids/generate/spline.hpp"
#include "grids/geometry/polyline.hpp"
#include "grids/geometry/quality.hpp"
#include "grids/search/locate.hpp"
#include "grids/walls/wall_distance.hpp"
#include "kernels/math/random.hpp"
#include "tests/unit/catch.hpp"
#include "tests/unit/grids/small_domains.hpp"

namespace khamsin {
namespace {

TEST_CASE("a tree of boxes finds what a loop over all of them does") {
  Random random(5);
  std::vector<Box> boxes(200);
  for (Box& box : boxes) {
    const Vec2 corner{random.uniform(), random.uniform()};
    box = Box{corner, corner}.grown(0.05 * random.uniform());
  }
  const Box region{{0.3, 0.4}, {0.5, 0.55}};
  const std::vector<BoxTreeNode> tree = build_box_tree(boxes);
  std::vector<int> found(boxes.size());
  search_tree(view_of(tree), region, [&](int item) { return ++found[item] < 0; });
  for (std::size_t n = 0; n < boxes.size(); ++n) {
    const Box& box = boxes[n];
    CHECK(found[n] ==
          (box.high.x >= 0.3 && box.low.x <= 0.5 && box.high.y >= 0.4 && box.low.y <= 0.55 ? 1 : 0));
  }
}

TEST_CASE("positions are reduced by slanted periods") {
  Block block = make_box({0, 2, 8, true}, {0, 1, 8, true});
  block.period[1] = {0.5, 1};
  const Periodicity periodicity = Periodicity::of(block);
  const Vec2 inside{1.2, 0.7}, shift{3 * 2 - 2 * 0.5, -2};
  CHECK(norm(periodicity.reduce(inside + shift) - inside) == exactly(0));
  CHECK(norm(periodicity.nearest_shift(shift + Vec2{0.4, -0.3}) - shift) == exactly(0));
}

Polyline letter_l() { return Polyline({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 3}, {0, 3}, {0, 0}}); }

TEST_CASE("a polygon with a re-entrant corner knows its inside") {
  CHECK(letter_l().encloses({0.5, 1}));  // level with an edge
  CHECK(letter_l().encloses({1.9, 0.9}));
  CHECK_FALSE(letter_l().encloses({1.1, 1.1}));
  CHECK_FALSE(letter_l().encloses({-1, 3}));
}

TEST_CASE("the nearest point of a polyline is on an edge or at a corner") {
  CHECK(letter_l().nearest_to({1.25, 2.5}).along == exactly(3.75));
  CHECK(letter_l().nearest_to({1.25, 2.5}).distance == exactly(0.25));
  CHECK(letter_l().nearest_to({5, -4}).distance == exactly(5));
}

TEST_CASE("a figure of eight crosses itself, and a simple polygon does not") {
  CHECK(Polyline({{0, 0}, {1, 1}, {1, 0}, {0, 1}, {0, 0}}).self_crossing().has_value());
  CHECK_FALSE(letter_l().self_crossing().has_value());
}

TEST_CASE("a spline through uneven knots reproduces a parabola") {
  const std::vector<double> knots{0, 0.3, 1.1, 1.2, 2.5};
  std::vector<Vec2> points(knots.size());
  std::ranges::transform(knots, points.begin(), [](double t) { return Vec2{t * t, 1 - 2 * t}; });
  for (const double t : {0.1, 0.8, 2.0})
    CHECK(norm(Spline(knots, points)(t) - Vec2{t * t, 1 - 2 * t}) == exactly(0));
}

TEST_CASE("the NACA 0012 has Abbott and von Doenhoff's ordinates") {
  const Polyline section(naca_four_digit(12));
  for (const Vec2 tabulated : {Vec2{0.05, 0.03555}, Vec2{0.3, 0.06002}, Vec2{0.3, -0.06002}})
    CHECK(section.nearest_to(tabulated).distance < 3e-5);
}

Span quadratic_span() {
  std::vector<double> heights(11);
  for (int k = 0; k < 11; ++k) heights[k] = k + 0.1 * k * k;
  return Span::bounded(heights);
}

TEST_CASE("a stretched span has the spacings of its map, and weights that integrate") {
  const Span span = quadratic_span();
  double integral = 0;
  for (int k = 0; k < span.points; ++k) {
    CHECK(span.spacing(k) == Approx(1 + 0.2 * k).epsilon(1e-9));
    integral += span.weight(k) * span.height(k);
  }
  CHECK(integral == Approx(20.0 * 20 / 2).epsilon(1e-9));
}

TEST_CASE("a height on a stretched span gives back its index") {
  const Span span = quadratic_span();
  for (const double k : {0.0, 0.4, 4.5, 9.9}) {
    CHECK(span.view().cell(k + 0.1 * k * k) == static_cast<int>(k));
    CHECK(span.view().coordinate<4>(k + 0.1 * k * k) == Approx(k).margin(1e-10));
  }
}

TEST_CASE("an annulus has the metrics of polar coordinates") {
  const Block ring = make_annulus({1, -2}, 1, 2, 64, 11);
  const Metric metric = compute_metrics(ring)[ring.shape.index({8, 5})];  // at 45 degrees and a radius of 1.5
  const double arc = 1.5 * 2 * pi / 64, root = std::sqrt(0.5);
  CHECK(metric.area == Approx(0.1 * arc).epsilon(1e-6));
  CHECK(norm(metric.face[0] - 0.1 * Vec2{-root, root}) < 1e-7);
  CHECK(norm(metric.face[1] - arc * Vec2{root, root}) < 1e-7);
}

TEST_CASE("a grid's growth and skew are measured") {
  const double first = 0.2 / (std::pow(1.2, 12) - 1);
  Block block = make_box({0, 1, 9}, {0, 1, 13, false, geometric_stretching(12, first)});
  for (Vec2& node : block.nodes) node.x += node.y * std::tan(pi / 6);
  const GridQuality quality = measure_quality(block, compute_metrics(block));
  CHECK(quality.growth.value == Approx(1.2).epsilon(1e-6));
  CHECK(quality.skew.value == Approx(30).epsilon(1e-6));
}

TEST_CASE("a position in an annulus has polar coordinates, from any periodic image") {
  const Domain domain = cylinder_in_box();
  const Location at = domain.locate_in_gas({2 + 0.7 * std::cos(2.0) + 12, 2 + 0.7 * std::sin(2.0) - 4});
  CHECK(at.block == 1);
  CHECK(at.coordinates.x == Approx(2.0 * 64 / (2 * pi)).margin(1e-4));
  CHECK(at.coordinates.y == Approx(0.2 / 0.06).margin(1e-4));
  CHECK(domain.locate_in_gas({2.1, 2.1}).block == -1);
}

TEST_CASE("a traverse leaves out the chord of a body") {
  double length = 0, moment = 0;
  for (const TraversePoint& point : traverse_at(cylinder_in_box(), 2.3)) {
    length += point.weight;
    moment += point.weight * std::cos(pi * point.y / 2);
  }
  CHECK(length == Approx(4 - 0.8).margin(1e-4));
  CHECK(moment == Approx(4 / pi * std::sin(0.2 * pi)).margin(1e-4));
}

TEST_CASE("the wall distance knows periodic images and the span's ends") {
  const WallDistance distance(cylinder_in_box(), {{.wall = {1, 2}, .first = 0, .last = 64}}, {0, 10});
  CHECK(distance({2.6, 2.8, 5}) == Approx(0.5).margin(1e-3));
  CHECK(distance({5.5, 2, 5}) == Approx(2).margin(1e-3));
  CHECK(distance({5.5, 2, 9.7}) == exactly(0.3));
}

}  // namespace
}  // namespace khamsin
