// Empirical laws for a sphere, each relative to its creeping-flow value. docs/bibliography.md lists the
// sources named here.
#pragma once

#include "kernels/math/elementary.hpp"

namespace khamsin {

/// Drag relative to Stokes drag (Schiller and Naumann 1933), with Newton's constant coefficient above Re =
/// 1000.
KH_INLINE double drag_schiller_naumann(double reynolds) {
  const double moderate = 1.0 + 0.15 * inline_pow(reynolds, 0.687);
  return reynolds <= 1000.0 ? moderate : 0.44 / 24.0 * reynolds;
}

/// Shear lift relative to Saffman's (Saffman 1965; Mei 1992). `shear` is |vorticity| d / (2 |slip|).
KH_INLINE double lift_saffman_mei(double reynolds, double shear) {
  if (reynolds > 40.0) return 0.0524 * std::sqrt(shear * reynolds);
  const double creeping = std::exp(-reynolds / 10.0);
  return creeping + 0.3314 * std::sqrt(shear) * (1.0 - creeping);
}

/// Rotational lift relative to Rubinow and Keller's of 1961 (Lun and Liu 1997).
KH_INLINE double lift_magnus(double reynolds) {
  return reynolds <= 1.0 ? 1.0 : 0.178 + 0.822 * std::pow(reynolds, -0.522);
}

/// Torque relative to the Stokes torque (Dennis, Singh and Ingham 1980), by the Reynolds number of the
/// relative spin.
KH_INLINE double torque_dennis(double reynolds) {
  return reynolds <= 32.0 ? 1.0 : (12.9 * std::sqrt(reynolds) + 128.4) / (64.0 * pi);
}

/// The Nusselt number of Ranz and Marshall (1952), extended from Re = 200 to 1500. From there to 5000 it
/// passes into Whitaker's (1972).
KH_INLINE double nusselt_number(double reynolds, double prandtl) {
  if (reynolds <= 200.0) return 2.0 + 0.6 * std::sqrt(reynolds) * std::cbrt(prandtl);
  const double extended = (0.5 * std::sqrt(reynolds) + 0.02 * std::pow(reynolds, 0.8)) * std::cbrt(prandtl);
  if (reynolds <= 1500.0) return 2.0 + extended;
  const double whitaker =
      (0.4 * std::sqrt(reynolds) + 0.06 * std::cbrt(square(reynolds))) * std::pow(prandtl, 0.4);
  return 2.0 + whitaker + greater((5000.0 - reynolds) / 3500.0, 0.0) * (extended - whitaker);
}

/// The mean restitution of sand on aluminium (Grant and Tabakoff 1975), by the angle from the wall in
/// radians.
inline double normal_restitution_grant_tabakoff(double angle) {
  return 0.993 + angle * (-1.76 + angle * (1.56 - 0.49 * angle));
}
inline double tangential_restitution_grant_tabakoff(double angle) {
  return 0.988 + angle * (-1.66 + angle * (2.11 - 0.67 * angle));
}

/// The thermophoretic coefficient (Talbot et al. 1980), by mean free path over diameter and gas over particle
/// conductivity.
KH_INLINE double thermophoresis_talbot(double knudsen, double conductivity_ratio) {
  constexpr double thermal_slip = 1.17, temperature_jump = 2.18, momentum_slip = 1.14;
  return thermal_slip * (conductivity_ratio + 2.0 * temperature_jump * knudsen) /
         ((1.0 + 6.0 * momentum_slip * knudsen) *
          (1.0 + 2.0 * conductivity_ratio + 4.0 * temperature_jump * knudsen));
}

}  // namespace khamsin
