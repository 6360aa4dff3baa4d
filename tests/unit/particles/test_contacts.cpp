#include "particles/collisions/flight.hpp"
#include "particles/physics/hard_spheres.hpp"
#include "particles/physics/wall_laws.hpp"
#include "particles/walls/end_contact.hpp"
#include "particles/walls/wall_contact.hpp"
#include "tests/unit/catch.hpp"
#include "tests/unit/grids/small_domains.hpp"

namespace khamsin {
namespace {

const WallMesh& cylinder_wall() {
  static const WallMesh mesh(cylinder_in_box());
  return mesh;
}

TEST_CASE("a sphere hits a cylinder where the sum of their radii says") {
  const double offset = GENERATE(0.0, 0.3, 0.59), ahead = std::sqrt(0.6 * 0.6 - offset * offset);
  const Contact hit = first_hit(cylinder_wall().view(), {1, 2 + offset}, {1, 0}, 0.1);
  REQUIRE(hit.exists());
  CHECK(hit.fraction == Approx(1 - ahead).margin(2e-5));
  CHECK(norm(hit.normal - (1 / 0.6) * Vec2{-ahead, offset}) < 2e-4);
}

TEST_CASE("a sphere that passes, stops short or leaves hits nothing") {
  CHECK_FALSE(first_hit(cylinder_wall().view(), {1.5, 2.601}, {1, 0}, 0.1).exists());
  CHECK_FALSE(first_hit(cylinder_wall().view(), {1, 2}, {0.399, 0}, 0.1).exists());
  CHECK_FALSE(first_hit(cylinder_wall().view(), {1.4, 2}, {-0.3, 0.1}, 0.1).exists());
}

TEST_CASE("a path that goes in and out of a body hits its near side") {
  const Contact hit = first_hit(cylinder_wall().view(), {1.5, 2.4}, {1, 0}, 0.0);
  CHECK(hit.fraction == Approx(0.2).margin(2e-5));
}

TEST_CASE("the nearest wall has the gap and the normal of the circle") {
  const Contact wall = nearest_wall(cylinder_wall().view(), {2.48, 2.64}, 0.1, 1.0);
  CHECK(wall.gap == Approx(0.2).margin(1e-5));
  CHECK(norm(wall.normal - Vec2{0.6, 0.8}) < 2e-4);
  CHECK_FALSE(nearest_wall(cylinder_wall().view(), {2.48, 2.64}, 0.1, 0.29).exists());
}

TEST_CASE("a thrown sphere returns to an end after twice its speed over gravity") {
  const RelaxingValue<double> velocity{3, {-10, 0}};
  CHECK(time_to_end({0, 5}, velocity, {1, 1}, 0.1, 0.1, 1e-13) == Approx(0.6).epsilon(1e-10));
  CHECK(time_to_end({0, 5}, velocity, {0.5, 1}, 0.1, 0.1, 1e-13) == 0.5);
}

TEST_CASE("a sphere under drag reaches an end at the time of the exact solution") {
  const RelaxingValue<double> velocity{4, {-8, 2}};  // it coasts 2 (1 - exp(-2 t))
  CHECK(time_to_end({0, 2}, velocity, {3, 1}, 0.4, 0.1, 1e-13) == Approx(std::log(2.0)).epsilon(1e-10));
}

TEST_CASE("two spheres meet when their centres are the sum of their radii apart") {
  const Flight a{{0, 0.3, 0}, {2, 0, 0}, 0.2}, b{{2, 0, 0}, {-2, 0, 0}, 0.3};
  const Meeting meeting = first_meeting(a, b, {}, HUGE_VAL);
  CHECK(meeting.time == exactly(0.4));
  CHECK(norm(meeting.offset - Vec3{-0.4, 0.3, 0}) == exactly(0));
  CHECK(first_meeting(b, a, {}, HUGE_VAL).time == meeting.time);
}

TEST_CASE("spheres do not meet if they miss, part, or have passed before one is released") {
  const Flight still{{}, {}, 0.1};
  CHECK_FALSE(first_meeting({{-1, 0.21, 0}, {2, 0, 0}, 0.1}, still, {}, HUGE_VAL).exists());
  CHECK_FALSE(first_meeting({{0.15, 0, 0}, {2, 0, 0}, 0.1}, still, {}, HUGE_VAL).exists());
  CHECK_FALSE(first_meeting({{-1, 0, 0}, {2, 0, 0}, 0.1, 0.7}, still, {}, HUGE_VAL).exists());
}

TEST_CASE("spheres meet across a periodic span") {
  const Meeting meeting =
      first_meeting({{0, 0, 1.8}, {0, 0, 0.4}, 0.05}, {{0, 0, 0.1}, {}, 0.05}, {{}, 2, 0.5}, HUGE_VAL);
  CHECK(meeting.time == exactly(0.5));
}

TEST_CASE("a sphere with enough friction leaves at five sevenths of its speed, rolling") {
  const Vec3 velocity{7, -10, 0}, normal{0, 1, 0};
  const Vec3 change = ContactLaw{0.5, 1}.impulse(velocity, normal), after = velocity + change;
  CHECK(norm(after - Vec3{5, 5, 0}) == exactly(0));
  CHECK(velocity_at_contact(after, change_of_spin(change, 0.2, normal), 0.2, normal).x == exactly(0));
  CHECK(ContactLaw{0.5, 0.1}.impulse(velocity, normal).x == exactly(-1.5));
}

TEST_CASE("an impact's angle is measured from the wall") {
  CHECK(impact_angle({0, -1, std::sqrt(3.0)}, {0, 1, 0}) == exactly(pi / 6));
  CHECK(impact_angle({1, 0.1, 0}, {0, 1, 0}) == 0);
}

}  // namespace
}  // namespace khamsin
