// The expected values were worked out apart from this code, from the laws' formulae.
#include "particles/physics/brownian.hpp"
#include "particles/physics/drag_laws.hpp"
#include "particles/physics/erosion.hpp"
#include "particles/physics/rebound.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

Approx about(double value) { return Approx(value).epsilon(5e-5); }

template <class Law>
double drag_coefficient(const Law& law, double reynolds, double mach) {
  return 24 / reynolds * law(Slip{reynolds, mach / reynolds});
}

TEST_CASE("drag in fast and rarefied slip") {
  CHECK(slip_correction_cunningham(0.1) == about(1.25173));
  CHECK(slip_correction_cunningham(1) == about(3.97556));
  CHECK(drag_coefficient(drag_loth, 1, 0.1) == about(20.066));
  CHECK(drag_coefficient(drag_loth, 10, 0.3) == about(3.7858));
  CHECK(drag_coefficient(drag_loth, 100, 0.8) == about(1.2178));
  CHECK(drag_coefficient(drag_loth, 1000, 1.2) == about(0.97512));
  CHECK(drag_coefficient(drag_henderson, 10, 0.3) == about(3.9345));
  CHECK(drag_coefficient(drag_henderson, 100, 1.4) == about(1.4149));
  CHECK(drag_coefficient(drag_henderson, 100, 2) == about(1.4503));
  CHECK(drag_haider_levenspiel(100, 0.8) * 24 / 100 == about(1.3017));
}

TEST_CASE("every drag law is Stokes's without slip in a continuum") {
  for (const DragLaw law : {DragLaw::loth, DragLaw::henderson, DragLaw::haider_levenspiel})
    CHECK(DragModel{law, false, 0.8}(Slip{0, 1e-9}) == about(1));
}

TEST_CASE("a Brownian step has the moments of Ornstein and Uhlenbeck") {
  const BrownianStep step = BrownianStep::of(1, 1, 1);
  CHECK(square(step.speed) == about(0.864665));
  CHECK(step.lever * square(step.speed) == about(0.399576));
  CHECK(step.distance_squared() == about(0.336182));
  CHECK(BrownianStep::of(1, 1, 1e-6).distance_squared() * 1e18 == about(2.0 / 3));
}

TEST_CASE("the restitution of sand") {
  CHECK(normal_restitution_grant_tabakoff(pi / 6) == about(0.42881));
  CHECK(tangential_restitution_grant_tabakoff(pi / 6) == about(0.60112));
  const Bons bons{200e6, 50e9, 0.3, 0.8, 0.1, 1.0 / 7};
  CHECK(bons.ideal_restitution(50, 2650) == about(0.34750));
  CHECK(bons.tangential_restitution(50, pi / 6, 2650) == about(0.82495));
  CHECK(bons.normal_restitution(50, 10e-6, 2650) == about(0.32563));
  CHECK(bons.normal_restitution(50, 1e-6, 2650) == 0);
}

TEST_CASE("a rough wall shows a grain the facets that face it") {
  constexpr double five_degrees = 5 * pi / 180;
  constexpr int draws = 200000;
  Random random(1);
  double sum = 0;
  for (int draw = 0; draw < draws; ++draw) sum += draw_facet_tilt(five_degrees, five_degrees, random);
  CHECK(sum / draws * 180 / pi == Approx(3.868).margin(0.03));
}

TEST_CASE("a sphere leaves a wall rolling or sliding") {
  const ContactLaw law{0.8, 0.3};
  const Vec3 normal{0, 1, 0}, rolls = law.impulse({1, -1, 0}, normal),
                              slides = law.impulse({4, -1, 0}, normal);
  CHECK(1 + rolls.x == about(5.0 / 7));
  CHECK(rolls.y - 1 == about(0.8));
  CHECK(change_of_spin(rolls, 1, normal).z == about(-10.0 / 7));
  CHECK(4 + slides.x == about(3.46));
  CHECK(change_of_spin(slides, 1, normal).z == about(-2.7));
}

TEST_CASE("erosion by Oka and by DNV") {
  CHECK(Oka{1.8e9, 1e9}(100, pi / 6, 100e-6) == about(62.756));
  CHECK(Dnv{2e-9, 2.6}(100, pi / 6) * 1e4 == about(3.1348));
}

}  // namespace
}  // namespace khamsin
