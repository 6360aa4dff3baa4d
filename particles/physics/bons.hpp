// Bons, Prenter and Whitaker (2017): a grain that yields on impact, and sticks if what is left of its elastic
// energy cannot free it.
#pragma once

#include "kernels/portability/portability.hpp"

namespace khamsin {

struct Bons {
  double yield_stress = 0, modulus = 0, friction = 0;
  double surface_energy = 0;
  double least_contact = 0, contact_growth = 0;  ///< of the area, relative to the grain's cross-section

  KH_INLINE double yield_speed(double density) const { return yield_stress / std::sqrt(density * modulus); }
  /// Without adhesion.
  KH_INLINE double ideal_restitution(double normal_speed, double density) const {
    return lesser(yield_speed(density) / normal_speed, 1.0);
  }
  /// The angle is from the wall.
  KH_INLINE double tangential_restitution(double normal_speed, double angle, double density) const {
    return 1.0 -
           friction * (1.0 + ideal_restitution(normal_speed, density)) * std::sin(angle) * std::cos(angle);
  }
  /// 0 if the grain sticks.
  KH_INLINE double normal_restitution(double normal_speed, double diameter, double density) const {
    const double yields_at = yield_speed(density), strain = yield_stress / modulus;
    const double flattening =  // over that at which it yields
        normal_speed <= yields_at
            ? normal_speed / yields_at
            : (1.0 - (1.0 - strain) * std::exp(-density * (square(normal_speed) - square(yields_at)) /
                                               (2.0 * yield_stress))) /
                  strain;
    const double work_per_mass = surface_energy * 1.5 / (density * diameter) *
                                 (least_contact + contact_growth * std::sqrt(flattening));
    return std::sqrt(greater(
        square(ideal_restitution(normal_speed, density)) - 2.0 * work_per_mass / square(normal_speed), 0.0));
  }
};

}  // namespace khamsin
