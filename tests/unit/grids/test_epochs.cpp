#include "grids/motion/epochs.hpp"
#include "tests/unit/catch.hpp"
#include "tests/unit/grids/small_domains.hpp"

namespace khamsin {
namespace {

Expression time_times(double rate) { return rate * Expression(Operation::time, {}); }

void advance_grids(
    Domain& domain, Epochs& epochs, double end, const std::function<void()>& check = [] {}) {
  constexpr double step = 0.02;
  while (domain.time() < end - step / 2) {
    epochs.prepare_step(domain.time() + step, step);
    domain.place(domain.time() + step);
    check();
  }
}

TEST_CASE("a frame's pose loses the whole periods that it has travelled") {
  const Domain domain = cylinder_in_box({{time_times(1), 0.0}});
  CHECK(domain.frames.whole_periods(1, 13).x == exactly(12));
  CHECK(domain.frames.pose(1, 13).offset.x == exactly(1));
}

TEST_CASE("a spinning ring gets new donors, but keeps its roles") {
  Domain domain = cylinder_in_box({.angle = time_times(1), .pivot = {2, 2}});
  Epochs epochs(domain);
  advance_grids(domain, epochs, 0.5);
  const Assembly earlier = domain.assembly();
  advance_grids(domain, epochs, 2);
  CHECK(domain.assembly().version > earlier.version + 2);
  CHECK(domain.assembly().epoch == earlier.epoch);
  CHECK(domain.assembly().roles_versions == earlier.roles_versions);
}

TEST_CASE("a towed body never covers a point with gas, and leaves the volume as it is") {
  Domain domain = cylinder_in_box({{time_times(1), time_times(0.3)}});
  Epochs epochs(domain);
  double nearest = HUGE_VAL;
  advance_grids(domain, epochs, 1.5, [&] {
    const Vec2 centre = Vec2{2, 2} + domain.time() * Vec2{1, 0.3};
    for (Index n = 0; n < domain.blocks[0].shape.size(); ++n) {
      if (domain.roles(0)[n] != Role::hole)
        nearest = std::min(nearest, norm(domain.blocks[0].nodes[n] - centre));
    }
  });
  CHECK(nearest > 0.5);
  CHECK(domain.assembly().roles_versions[0] > 2);
  CHECK(domain.volume() == Approx(24 - pi / 4).epsilon(1e-3));
}

TEST_CASE("a rank's quadrature is the whole one on its patches") {
  constexpr int ranks = 12;
  Domain domain = cylinder_in_box({{time_times(1), time_times(0.3)}}, ranks);
  Epochs epochs(domain);
  advance_grids(domain, epochs, 0.9);
  const Domain whole = domain;
  Index wrong = 0, left_out = 0;
  for (int rank = 0; rank < ranks; ++rank) {
    for (int block = 0; block < 2; ++block) {
      const std::vector<double>& own = domain.quadrature_on(rank).of_blocks[block].of_points;
      for (Index n = 0; n < size_of(own); ++n) {
        const bool is_own = domain.partitions[block].rank_of(domain.blocks[block].shape.node(n)) == rank;
        (is_own ? wrong : left_out) += own[n] != whole.quadrature(block).of_points[n] ? 1 : 0;
      }
    }
  }
  CHECK(wrong == 0);
  CHECK(left_out > ranks * domain.points() / 2);
}

TEST_CASE("restored epochs have the same roles and donors") {
  Domain domain = cylinder_in_box({{time_times(1), time_times(0.3)}}), resumed = domain;
  Epochs epochs(domain);
  advance_grids(domain, epochs, 0.9);
  resumed.place(domain.time());
  Epochs(resumed).restore(epochs.state());
  CHECK(resumed.assembly().roles == domain.assembly().roles);
  CHECK(resumed.assembly().leg == domain.assembly().leg);
  CHECK(std::ranges::equal(resumed.assembly().fringes, domain.assembly().fringes,
                           [](const Fringe& a, const Fringe& b) {
                             return a.first_donor.i == b.first_donor.i && a.first_donor.j == b.first_donor.j;
                           }));
}

}  // namespace
}  // namespace khamsin
