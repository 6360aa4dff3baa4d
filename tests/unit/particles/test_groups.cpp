#include <map>
#include <utility>

#include "particles/coupling/prediction.hpp"
#include "particles/groups/storage.hpp"
#include "particles/injection/release.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("the attributes of format 2 come in the order of its table") {
  const GroupSettings group{
      .model = {.spin = true, .heat = true}, .concentration = 1, .walls = {{{.roughness = 0.1}}}};
  std::map<std::string_view, int> columns;
  int count = 0;
  for (const Attribute& attribute : attributes_of(group, true)) {
    if (attribute.is_in_format_2) columns[attribute.name] = std::exchange(count, count + attribute.width);
  }
  CHECK(std::array{columns["position"], columns["diameter"], columns["velocity"], columns["clock"],
                   columns["wall_clearance"]} == std::array{4, 7, 8, 15, 16});
  CHECK(std::array{columns["spin"], columns["temperature"], columns["transfer"], columns["gas_density"],
                   columns["hits"], count} == std::array{17, 24, 27, 31, 32, 33});
}

TEST_CASE("a group has no column for what it lacks") {
  const Columns some = Columns::of({.model = {.heat = true}}, false);
  CHECK(std::array{some.spin, some.temperature, some.transfer, some.dust, some.count} ==
        std::array{-1, Columns::always, -1, -1, Columns::always + 3});
}

TEST_CASE("an attribute is set in each row, and leaves the others alone") {
  const std::vector<Attribute> attributes = attributes_of({}, false);
  ParticleRows rows;
  rows.set(attributes[0], {7, 8});
  rows.set(attributes[3], {1, 2, 3, 4, 5, 6});
  CHECK(rows.size() == 2);
  CHECK(norm(rows.vector(Columns::position, 1) - Vec3{4, 5, 6}) == 0);
  CHECK(rows.get(attributes[0]) == std::vector<double>{7, 8});
}

TEST_CASE("a log-normal distribution has Hatch and Choate's mean volume") {
  const double spread = square(std::log(1.5));
  CHECK(SizeDistribution::log_normal(2, 1.5, 0, HUGE_VAL, SizeBasis::number).mean_diameter() ==
        Approx(2 * std::exp(1.5 * spread)).epsilon(1e-3));
}

TEST_CASE("a log-normal distribution has its median and its deviation at the right quantiles") {
  const SizeDistribution sizes = SizeDistribution::log_normal(2, 1.5, 0, HUGE_VAL, SizeBasis::number);
  CHECK(diameter_at(view_of(sizes.quantiles), 0.5) == Approx(2).epsilon(1e-3));
  CHECK(diameter_at(view_of(sizes.quantiles), 0.841345) == Approx(3).epsilon(1e-3));
}

TEST_CASE("Rosin and Rammler's distribution has 1 - 1/e below its size") {
  const SizeDistribution sizes = SizeDistribution::rosin_rammler(5, 3, 0, HUGE_VAL, SizeBasis::number);
  CHECK(diameter_at(view_of(sizes.quantiles), 1 - std::exp(-1.0)) == Approx(5).epsilon(1e-3));
  CHECK(sizes.mean_diameter() == Approx(5).epsilon(1e-3));  // the mean cube is size^3 Gamma(2)
}

TEST_CASE("parcels that are drawn by mass all weigh the same") {
  const ParcelWeight weight{10, 2};
  CHECK(weight(1) == exactly(80));
  CHECK(weight(4) == exactly(1.25));
}

TEST_CASE("a steady release lets each particle go in the middle of its interval") {
  const Release steady{.count = 10, .start = 2, .interval = 0.5}, sudden{.count = 10, .start = 2};
  CHECK(count_due(steady, 2.2, true) == 0);
  CHECK(count_due(steady, 3.3, true) == 3);
  CHECK(count_due(steady, 99, true) == 10);
  CHECK(count_due(sudden, 2, false) == 0);
  CHECK(count_due(sudden, 2, true) == 10);
}

TEST_CASE("a drift under linear drag is exact at any step") {
  const double step = GENERATE(1e-3, 1.0, 1e3), lag = -std::expm1(-2 * step);
  RelaxingValue<double> velocity{1, {2 * (3 - 1), 2}};  // towards a gas at 3
  CHECK(velocity.drift({step, 1}) == exactly(3 * step - lag));
  CHECK(velocity.value == exactly(1 + 2 * lag));
}

TEST_CASE("a drift and a kick are exact in a gas that speeds up steadily") {
  RelaxingValue<double> velocity{0, {0, 2}};  // in a gas at u = t
  double path = velocity.drift({1.5, 1});
  path += velocity.kick({1.5, 1}, {2 * (1.5 - velocity.value), 2});
  const double lag = (1 - std::exp(-3.0)) / 2;
  CHECK(velocity.value == exactly(1.5 - lag));
  CHECK(path == exactly(1.5 * 1.5 / 2 - (1.5 - lag) / 2));
}

TEST_CASE("a sphere in creeping flow has Stokes's drag, torque and heating") {
  const GasProperties gas = GasProperties::from(1e-3, 0.1, 0.7);
  const ParticleModel model{.density = 900, .drag = {DragLaw::stokes}, .heat_capacity_ratio = 2};
  const GasAtParticle local{{}, 1e3, {0, 0, 2e-9}};
  const ParticleForces forces(gas, model, local, 0.1, {});
  const double mass = 900 * pi / 6 * 1e-3, viscous = pi * 1e3 * 0.1;
  CHECK(forces.drag().decay == exactly(3 * viscous / mass));
  CHECK(forces.torque({}).rate.z == Approx(viscous * 0.01 * 1e-9 / (mass * 0.01 / 10)).epsilon(1e-6));
  CHECK(forces.heating(0).decay == Approx(2 * viscous / 0.7 / (2 * mass)).epsilon(1e-6));
}

}  // namespace
}  // namespace khamsin
