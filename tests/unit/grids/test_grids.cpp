#include "grids/domain/domain.hpp"
#include "grids/generate/generators.hpp"
#include "grids/generate/naca.hpp"
#include "grids/walls/wall_mesh.hpp"
#include "kernels/math/random.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("patches tile a block and balance within 10%") {
  const int ranks = GENERATE(1, 2, 3, 5, 7, 12, 31, 64, 97, 256, 1021);
  const Shape shape{{1601, 432}, {false, true}};
  const BlockPartition partition = partition_blocks({shape}, ranks)[0];
  Index total = 0, fullest = 0;
  for (int rank = 0; rank < ranks; ++rank) {
    if (!partition.has_patch(rank)) continue;
    const Layout layout = partition.layout(rank, 1);
    const Node first = partition.first_node(rank);
    REQUIRE(std::min(layout.ni, layout.nj) >= narrowest_patch);
    REQUIRE(partition.rank_of(first) == rank);
    REQUIRE(partition.rank_of({first.i + layout.ni - 1, first.j + layout.nj - 1}) == rank);
    total += layout.points();
    fullest = std::max(fullest, layout.points());
  }
  CHECK(total == shape.size());
  CHECK(10 * fullest * ranks <= 11 * total);
}

TEST_CASE("stretchings start with the cell that was asked for") {
  CHECK(geometric_stretching(32, 0.01)(1.0 / 32) == Approx(0.01).epsilon(1e-10));
  CHECK(geometric_stretching(32, 0.05)(1.0 / 32) == Approx(0.05).epsilon(1e-10));
  CHECK(reversed(geometric_stretching(32, 0.01))(31.0 / 32) == Approx(0.99).epsilon(1e-10));
  CHECK(two_sided_stretching(32, 0.004)(31.0 / 32) == Approx(0.996).epsilon(1e-10));
}

TEST_CASE("five-digit mean lines have the lift, crest and moment that their digits promise") {
  const int lift = GENERATE(2, 4), crest = GENERATE(2, 3, 4, 5), reflex = GENERATE(0, 1);
  const std::vector<Vec2> points = naca_five_digit(10000 * lift + 1000 * crest + 100 * reflex + 12);
  const int stations = count_of(points) / 2;
  const auto mean = [&](int n) { return 0.5 * (points[stations + n] + points[stations - n]); };
  double first = 0, second = 0;  // Glauert's coefficients of thin-airfoil theory
  Vec2 highest;
  for (int n = 0; n < stations; ++n) {
    const Vec2 step = mean(n + 1) - mean(n);
    const double angle = pi * (n + 0.5) / stations;
    first += 2.0 / stations * step.y / step.x * std::cos(angle);
    second += 2.0 / stations * step.y / step.x * std::cos(2 * angle);
    if (mean(n).y > highest.y) highest = mean(n);
  }
  CHECK(pi * first == Approx(0.15 * lift).epsilon(0.02));
  CHECK(highest.x == Approx(0.05 * crest).margin(0.005));
  CHECK((std::abs(second / first - 1) < 0.02) == (reflex == 1));
}

TEST_CASE("assembly holds wherever a body lies in a periodic box") {
  Random random(GENERATE(range(0, 12)));
  const Vec2 centre{5 * random.uniform(), 4 * random.uniform()};
  Block ring = make_annulus(centre, 0.5, 1.3 + random.uniform(), 64, 25,
                            geometric_stretching(24, 0.02));  // it may meet its own image
  ring.sides = {SideKind::none, SideKind::none, SideKind::wall, SideKind::overset};
  const Domain domain({make_box({0, 5, 50, true}, {0, 4, 40, true}), ring}, {}, 1);
  CHECK(domain.volume() == Approx(20 - pi / 4).epsilon(1e-4));

  const auto smooth = [](Vec2 at) { return std::sin(2 * pi * at.x / 5) * std::cos(2 * pi * at.y / 4); };
  for (const Fringe& fringe : domain.assembly().fringes) {
    const Block& donors = domain.blocks[fringe.donor_block];
    double value = 0;
    for (int n = 0; n < 16; ++n) {
      const Node donor{fringe.first_donor.i + n / 4, fringe.first_donor.j + n % 4};
      REQUIRE(domain.roles(fringe.donor_block)[donors.shape.index(donor)] == Role::solved);
      value += fringe.weights[0][n / 4] * fringe.weights[1][n % 4] * smooth(donors.position(donor));
    }
    REQUIRE(value == Approx(smooth(domain.blocks[fringe.block].position(fringe.node))).margin(5e-4));
  }

  for (int trial = 0; trial < 2000; ++trial) {
    const Vec2 offset{5 * random.uniform() - 2.5, 4 * random.uniform() - 2};
    if (std::abs(norm(offset) - 0.5) < 0.03) continue;
    const Location at = locate_anywhere<4>(domain.composite().view(), centre + offset + Vec2{15, -8});
    REQUIRE((at.block >= 0) == (norm(offset) > 0.5));
    if (at.block < 0) continue;
    const ComponentGrid& component = domain.composite().components[at.block];
    const Mapping mapped = map_coordinates<4>(domain.composite().view(), component, at.coordinates);
    REQUIRE(norm(mapped.position - at.position) < 1e-10);
  }
}

TEST_CASE("wall-free regions hold no wall, and reach close to it") {
  const double flattening = GENERATE(1.0, 0.05);
  const Vec2 centre{300, -2};  // far enough out for single precision to matter
  Block ring = make_annulus({}, 1, 3, 96, 17, geometric_stretching(16, 0.01));
  for (Vec2& node : ring.nodes) node = centre + Vec2{node.x, flattening * node.y};
  ring.sides = {SideKind::none, SideKind::none, SideKind::wall, SideKind::wall};
  const WallMesh mesh(Domain({ring}, {}, 1));
  double deepest_wall = 0;
  for (const WallSegment& segment : mesh.segments) {
    for (int step = 0; step < 8; ++step) {
      for (const WallFreeRegion& free_region : mesh.free_regions)
        deepest_wall = worse(deepest_wall, greater(free_region.depth_at(segment.point(step / 8.0)), 0.0));
    }
  }
  CHECK(deepest_wall <= 0);
  // The cells at the round inner wall are 0.02 high.
  const Vec2 mid_cell = centre + 1.01 * Vec2{std::cos(pi / 96), std::sin(pi / 96)};
  if (flattening == 1) CHECK(mesh.free_regions[0].depth_at(mid_cell) == Approx(0.01).epsilon(0.05));
}

}  // namespace
}  // namespace khamsin
