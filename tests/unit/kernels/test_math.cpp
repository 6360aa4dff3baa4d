#include "kernels/math/lagrange.hpp"
#include "kernels/math/pairs.hpp"
#include "kernels/math/pose.hpp"
#include "kernels/math/random.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("the cubic's weights at the midpoint are -1, 9, 9 and -1 sixteenths") {
  const Weights<4> weights = lagrange_weights<4>(1.5);
  const double expected[] = {-1, 9, 9, -1};
  for (int node = 0; node < 4; ++node) CHECK(weights[node] == exactly(expected[node] / 16));
}

TEST_CASE("five nodes give a quartic's value and slope, also beyond the last node") {
  const double x = GENERATE(0.3, 2.5, 4.4);
  Weights<5> weights, slopes;
  lagrange_weights(x, weights, slopes);
  double value = 0, slope = 0;
  for (int node = 0; node < 5; ++node) {
    value += weights[node] * std::pow(node - 1.0, 4);
    slope += slopes[node] * std::pow(node - 1.0, 4);
  }
  CHECK(value == exactly(std::pow(x - 1, 4)));
  CHECK(slope == exactly(4 * std::pow(x - 1, 3)));
}

TEST_CASE("a stencil is centred, and moves inward only at an open end") {
  CHECK(stencil_start<4>(5.7, 20, false) == 4);
  CHECK(stencil_start<5>(5.7, 20, false) == 4);
  CHECK(stencil_start<5>(5.3, 20, false) == 3);
  CHECK(stencil_start<4>(0.2, 20, false) == 0);
  CHECK(stencil_start<4>(0.2, 20, true) == -1);
  CHECK(stencil_start<4>(18.9, 20, false) == 16);
}

TEST_CASE("a line's weights integrate a cubic exactly") {
  const int points = GENERATE(4, 7, 12);
  double sum = 0;
  for (int n = 0; n < points; ++n) sum += line_weight(n, points) * n * n * n;
  CHECK(sum == exactly(std::pow(points - 1, 4) / 4));
}

TEST_CASE("the hash gives SplitMix64's first output for the seed 0") {
  CHECK(hash_bits(0) == 0xe220a8397b1dcdaf);
}

TEST_CASE("normal draws have the moments of a Gaussian") {
  constexpr int draws = 200'000;
  Random random(3);
  double moments[5] = {};
  for (int n = 0; n < draws; ++n) {
    const double x = random.normal();
    for (int power = 1; power <= 4; ++power) moments[power] += std::pow(x, power) / draws;
  }
  // Four standard errors: the variances of x, x^2 and x^4 are 1, 2 and 96.
  CHECK(moments[1] == Approx(0).margin(4 * std::sqrt(1.0 / draws)));
  CHECK(moments[2] == Approx(1).margin(4 * std::sqrt(2.0 / draws)));
  CHECK(moments[4] == Approx(3).margin(4 * std::sqrt(96.0 / draws)));
}

TEST_CASE("the streams of neighbouring keys are uncorrelated") {
  constexpr int keys = 100'000;
  double correlation = 0;
  for (int key = 0; key < keys; ++key)
    correlation +=
        12 * (Random(1).keyed(key).uniform() - 0.5) * (Random(1).keyed(key + 1).uniform() - 0.5) / keys;
  CHECK(correlation == Approx(0).margin(4 / std::sqrt(keys)));
}

TEST_CASE("a pose turns about its pivot") {
  const Pose pose = Pose::of({1, 0}, {3, 4, pi / 2}, {0.5, 0, 2});
  const Vec2 position = pose.to_absolute({2, 0});
  CHECK(norm(position - Vec2{3, 5}) == exactly(0));
  CHECK(norm(pose.to_own(position) - Vec2{2, 0}) == exactly(0));
  CHECK(norm(pose.velocity_at(position) - Vec2{-1.5, 0}) == exactly(0));
}

TEST_CASE("a frame's path through a step is exact for a cubic motion") {
  const FramePath path = FramePath::between({}, {1, 3}, {{1, 1, 0}, {27, 9, 0}}, {{3, 2, 0}, {27, 6, 0}});
  const Pose pose = path.at(2.5);  // x = t^3 and y = t^2
  CHECK(norm(pose.centre - Vec2{15.625, 6.25}) == exactly(0));
  CHECK(norm(pose.velocity - Vec2{18.75, 5}) == exactly(0));
  CHECK(norm(path.acceleration(2.5) - Vec3{15, 2, 0}) == exactly(0));
}

TEST_CASE("each pair's name says which components it multiplies") {
  const Vec3 velocity{2, 3, 5};
  for (int pair = 0; pair < pairs; ++pair)
    CHECK(product_of(velocity, pair) ==
          velocity[pair_names[pair][0] - 'u'] * velocity[pair_names[pair][1] - 'u']);
}

}  // namespace
}  // namespace khamsin
