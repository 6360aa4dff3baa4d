#include "kernels/math/random.hpp"
#include "particles/physics/erosion.hpp"
#include "particles/physics/integrator.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

TEST_CASE("exp and log agree with the C library's") {
  Random random(1);
  for (int trial = 0; trial < 20000; ++trial) {
    const double x = (random.uniform() - 0.5) * (trial % 2 == 0 ? 1380 : 2), power = std::exp(x);
    REQUIRE(std::abs(inline_exp(x) / power - 1) < 5e-16);
    REQUIRE(std::abs(inline_log(power) - std::log(power)) <= 5e-16 * std::abs(x) + 1e-17);
  }
  CHECK(inline_exp(0) == 1);
  CHECK(inline_pow(0, 0.687) < 1e-200);
}

TEST_CASE("the phi functions equal their integrals") {
  const double z = GENERATE(0.0, 1e-9, 0.01, 0.1249, 0.1251, 3.0, 50.0);
  constexpr int intervals = 20000;
  double integrals[3] = {};
  for (int n = 0; n <= intervals; ++n) {  // Simpson's rule
    const double s = 1.0 * n / intervals, weight = (n % intervals == 0 ? 1 : 2 + 2 * (n % 2)) *
                                                   std::exp(-z * (1 - s)) / (3 * intervals);
    integrals[0] += weight;
    integrals[1] += weight * s;
    integrals[2] += weight * s * s / 2;
  }
  const PhiFunctions ours(z);
  CHECK(ours.phi1 == Approx(integrals[0]).epsilon(1e-11));
  CHECK(ours.phi2 == Approx(integrals[1]).epsilon(1e-11));
  CHECK(ours.phi3 == Approx(integrals[2]).epsilon(1e-11));
}

TEST_CASE("each correlation starts from creeping flow, and its branches meet") {
  CHECK(drag_schiller_naumann(0) == 1);
  CHECK(drag_schiller_naumann(100) * 24 / 100 == Approx(1.09).epsilon(0.01));  // the standard drag curve
  CHECK(drag_schiller_naumann(1000) == Approx(drag_schiller_naumann(1000.001)).epsilon(0.005));
  CHECK(lift_saffman_mei(0, 0.3) == 1);
  CHECK(lift_saffman_mei(100, 0.25) == Approx(0.262));
  CHECK(lift_magnus(1) == Approx(lift_magnus(1.00001)));
  CHECK(torque_dennis(32) == Approx(torque_dennis(32.001)).epsilon(0.005));
  CHECK(nusselt_number(0, 0.72) == 2);
  CHECK(nusselt_number(200, 0.72) == Approx(nusselt_number(200.001, 0.72)).epsilon(0.005));
  CHECK(nusselt_number(1500, 0.72) == Approx(nusselt_number(1500.001, 0.72)).epsilon(0.01));
  for (const double reynolds : {3e3, 1e4, 2e5})  // Achenbach's (1978) fit for air
    CHECK(nusselt_number(reynolds, 0.71) ==
          Approx(2 + std::sqrt(reynolds / 4 + 3e-4 * std::pow(reynolds, 1.6))).epsilon(0.15));
  CHECK(thermophoresis_talbot(0, 0.5) == Approx(1.17 * 0.5 / 2));  // Epstein's continuum limit
}

TEST_CASE("Finnie's wear is continuous, peaks near 17 degrees and vanishes head-on") {
  const Finnie finnie{1, 4};
  const double change = std::atan(1.0 / 3), peak = std::atan(2.0 / 3) / 2;
  CHECK(finnie(1, change - 1e-9) == Approx(finnie(1, change + 1e-9)));
  CHECK(finnie(1, peak) > std::max(finnie(1, peak - 0.01), finnie(1, peak + 0.01)));
  CHECK(finnie(2, pi / 4) == Approx(4.0 / 6));
  CHECK(finnie(1, pi / 2) < 1e-30);
}

}  // namespace
}  // namespace khamsin
