#include "particles/collisions/flight.hpp"
#include "particles/physics/hard_spheres.hpp"
#include "particles/physics/wall_laws.hpp"
#include "particles/walls/approach.hpp"
#include "particles/walls/support.hpp"
#include "tests/unit/catch.hpp"
#include "tests/unit/grids/small_domains.hpp"

namespace khamsin {
namespace {

const WallMesh& cylinder_wall() {
  static const WallMesh mesh(cylinder_in_box());
  return mesh;
}

Touch touch_on_way(Vec3 start, Vec3 path, double radius) {
  return first_touch(cylinder_wall().view(), {start, radius, 0}, {path}, {});
}

double time_to_end(double length, double z, RelaxingValue<Vec3> velocity, bool is_back, double duration) {
  const WallMeshView<Memory::host> walls{.ends = {0, length}};
  const Sphere sphere{{0, 0, z}, 0.1, 0};
  Touch end = extruded::touch_on_end(walls.ends, is_back, sphere);
  end.centre -= end.gap * end.normal;
  return TouchPlane(walls, end, 0).time_to_reach(sphere, velocity, {duration, 1});
}

TEST_CASE("a sphere hits a cylinder where the sum of their radii says") {
  const double offset = GENERATE(0.0, 0.3, 0.59), ahead = std::sqrt(0.6 * 0.6 - offset * offset);
  const Touch hit = touch_on_way({1, 2 + offset}, {1, 0}, 0.1);
  REQUIRE(hit.exists());
  CHECK(hit.fraction == Approx(1 - ahead).margin(2e-5));
  CHECK(norm(hit.normal - (1 / 0.6) * Vec3{-ahead, offset}) < 2e-4);
}

TEST_CASE("a sphere that passes, stops short or leaves hits nothing") {
  CHECK_FALSE(touch_on_way({1.5, 2.601}, {1, 0}, 0.1).exists());
  CHECK_FALSE(touch_on_way({1, 2}, {0.399, 0}, 0.1).exists());
  CHECK_FALSE(touch_on_way({1.4, 2}, {-0.3, 0.1}, 0.1).exists());
}

TEST_CASE("a path that goes in and out of a body hits its near side") {
  CHECK(touch_on_way({1.5, 2.4}, {1, 0}, 0.0).fraction == Approx(0.2).margin(2e-5));
}

TEST_CASE("the nearest wall has the gap, the normal and the curvature of the circle") {
  const Sphere sphere{{2.48, 2.64}, 0.1, 0};
  const Touch wall = nearest_touch(cylinder_wall().view(), sphere, 1.0);
  CHECK(wall.gap == Approx(0.2).margin(1e-5));
  CHECK(norm(wall.normal - Vec3{0.6, 0.8}) < 2e-4);
  CHECK(wall.curvature.along == Approx(1 / 0.6).epsilon(0.01));
  CHECK_FALSE(nearest_touch(cylinder_wall().view(), sphere, 0.29).exists());
}

TEST_CASE("a sphere in the corner of a cylinder and an end touches each once") {
  WallMeshView<Memory::host> walls = cylinder_wall().view();
  walls.ends = {0, 1, 1};
  const Touches touches = walls_in_touch(walls, {{2.36, 2.48, 0.9}, 0.1, 0}, 0.05);
  REQUIRE(touches.count == 2);
  CHECK(touches.has_one_facing({0, 0, -1}));
  CHECK(touches.has_one_facing({0.6, 0.8, 0}));
}

TEST_CASE("a thrown sphere returns to an end after twice its speed over gravity") {
  const RelaxingValue<Vec3> velocity{{0, 0, 3}, {{0, 0, -10}, 0}};
  CHECK(time_to_end(5, 0.1, velocity, false, 1) == Approx(0.6).epsilon(1e-10));
  CHECK(time_to_end(5, 0.1, velocity, false, 0.5) == 0.5);
}

TEST_CASE("a sphere under drag reaches an end at the time of the exact solution") {
  const RelaxingValue<Vec3> velocity{{0, 0, 4}, {{0, 0, -8}, 2}};  // it coasts 2 (1 - exp(-2 t))
  CHECK(time_to_end(2, 0.4, velocity, true, 3) == Approx(std::log(2.0)).epsilon(1e-10));
}

TEST_CASE(
    "on a slope a sphere rolls with five sevenths of gravity's pull, or slides against Coulomb's friction") {
  const double friction = GENERATE(0.05, 0.5), pull = friction > 0.1 ? 3 * 5.0 / 7 : 3 - friction * 10;
  const Vec3 up{0, 1, 0}, gravity{3, -10, 0};
  const Supports floor{{{.first_normal = up, .normal = up, .height = -5, .friction = friction}}, 1};
  const Reaction reaction = SupportForces(floor, {gravity}, {}, true, 0.2, {1, 1}).solve();
  CHECK(norm(gravity + reaction.velocity - Vec3{pull, 0, 0}) == exactly(0));
  CHECK(norm(0.5 * gravity + reaction.displacement - Vec3{pull / 2, 0, 0}) == exactly(0));
  CHECK(reaction.slips == (friction < 0.1));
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
