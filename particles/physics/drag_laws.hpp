// Drag relative to Stokes drag, where the slip is fast, the gas is rarefied or the grain is no sphere.
// docs/models.md gives the ranges, and docs/bibliography.md the sources.
#pragma once

#include "particles/physics/correlations.hpp"

namespace khamsin {

/// The flow past a particle.
struct Slip {
  double reynolds;
  double rarefaction;  ///< the Mach number over the Reynolds number, which is finite at zero slip
  double gamma = 1.4;
  double temperature_ratio = 1;  ///< particle over gas

  KH_INLINE double mach() const { return rarefaction * reynolds; }
  /// The mean free path over the diameter.
  KH_INLINE double knudsen() const { return rarefaction * std::sqrt(pi * gamma / 2.0); }
  /// The slip over the molecules' most probable speed.
  KH_INLINE double speed_ratio() const { return mach() * std::sqrt(gamma / 2.0); }
  KH_INLINE Slip at_mach(double other) const {
    return {reynolds, other / reynolds, gamma, temperature_ratio};
  }
};

/// What slow drag is divided by in a rarefied gas (Cunningham 1910; Davies 1945).
KH_INLINE double slip_correction_cunningham(double knudsen) {
  return 1.0 + knudsen * (2.514 + 0.8 * std::exp(-0.55 / knudsen));
}

/// Loth et al. (2021) up to Re = 45, where rarefaction leads.
KH_INLINE double drag_loth_rarefied(const Slip& slip) {
  const double mach = slip.mach(), s = slip.speed_ratio(), s2 = s * s, mach4 = square(square(mach));
  const double slow = drag_schiller_naumann(slip.reynolds) / slip_correction_cunningham(slip.knudsen());
  if (mach < 1e-5) return slow;
  constexpr double root_pi = 1.0 / std::numbers::inv_sqrtpi;
  const double free_molecules = (1.0 + 2.0 * s2) * std::exp(-s2) / (root_pi * s2 * s) +
                                (4.0 * s2 * s2 + 4.0 * s2 - 1.0) * std::erf(s) / (2.0 * s2 * s2) +
                                2.0 * root_pi / (3.0 * s);
  const double at_nexus = mach <= 1.0 ? 2.26 - 0.1 / mach + 0.14 / (mach * mach * mach)
                                      : 1.6 + (0.25 + (0.11 + 0.44 / mach) / mach) / mach;
  const double blend = std::sqrt(slip.reynolds / 45.0);
  return (slow + slip.reynolds / 24.0 * mach4 / ((1.0 - blend) / free_molecules + blend / at_nexus)) /
         (1.0 + mach4);
}

/// Loth et al. (2021) above Re = 45, where compression leads.
KH_INLINE double drag_loth_compressed(const Slip& slip) {
  const double mach = slip.mach(), mach3 = mach * mach * mach, reynolds = slip.reynolds;
  const double b =
      mach < 1.5 ? 1.65 + 0.65 * std::tanh(4.0 * mach - 3.4) : 2.18 - 0.13 * std::tanh(0.9 * mach - 2.7);
  const double g = mach < 0.8 ? 20.0 + mach * (-10.9 + mach * (3.29 + 166.0 * mach)) : 5.0 + 40.0 / mach3;
  const double h = mach < 1.0 ? 1.0 + mach * (-0.074 + mach * (0.212 + 0.0239 * mach))
                              : 0.93 + 1.0 / (3.5 + mach3 * mach * mach);
  return (1.0 + 0.15 * std::pow(reynolds, 0.687)) * h +
         reynolds / 24.0 * 0.42 * b /
             (1.0 + 42500.0 * std::pow(reynolds, -1.16 * b) + g / std::sqrt(reynolds));
}

KH_INLINE double drag_loth(const Slip& slip) {
  return slip.reynolds <= 45.0 ? drag_loth_rarefied(slip) : drag_loth_compressed(slip);
}

/// Henderson (1976), up to Mach 1.
KH_INLINE double drag_henderson_subsonic(const Slip& slip) {
  const double mach = slip.mach(), t = slip.temperature_ratio, q = slip.knudsen() * std::numbers::inv_sqrtpi,
               b = 0.03 * slip.reynolds + 0.48 * std::sqrt(slip.reynolds);
  const double creeping =
      1.0 / (1.0 + q * (4.33 + std::exp(-0.247 / q) * (3.65 - 1.53 * t) / (1.0 + 0.353 * t)));
  const double inertial =
      std::exp(-0.5 * std::sqrt(slip.rarefaction * mach)) *
      ((4.5 + 0.38 * b) / (1.0 + b) + 0.1 * square(mach) + 0.2 * square(square(square(mach))));
  return creeping +
         slip.reynolds / 24.0 * (inertial - 0.6 * slip.speed_ratio() * std::expm1(-slip.rarefaction));
}

/// Henderson (1976), from Mach 1.75 on.
KH_INLINE double drag_henderson_supersonic(const Slip& slip) {
  const double c = 1.86 * std::sqrt(slip.rarefaction), over_s = 1.0 / slip.speed_ratio();
  const double free_molecules = 2.0 + 2.0 * square(over_s) +
                                1.058 * std::sqrt(slip.temperature_ratio) * over_s - square(square(over_s));
  return slip.reynolds / 24.0 * (0.9 + 0.34 / square(slip.mach()) + c * free_molecules) / (1.0 + c);
}

KH_INLINE double drag_henderson(const Slip& slip) {
  const double mach = slip.mach(), weight = clamped((mach - 1.0) / 0.75, 0.0, 1.0);
  return (weight < 1.0 ? (1.0 - weight) * drag_henderson_subsonic(mach > 1.0 ? slip.at_mach(1.0) : slip)
                       : 0.0) +
         (weight > 0.0 ? weight * drag_henderson_supersonic(mach < 1.75 ? slip.at_mach(1.75) : slip) : 0.0);
}

/// Haider and Levenspiel (1989), for the diameter of the sphere of equal volume.
KH_INLINE double drag_haider_levenspiel(double reynolds, double sphericity) {
  const double s = sphericity;
  const double a = std::exp(2.3288 + s * (-6.4581 + s * 2.4486)),
               b = std::exp(4.905 + s * (-13.8944 + s * (18.4222 - s * 10.2599))),
               d = std::exp(1.4681 + s * (12.2584 + s * (-20.7322 + s * 15.8855)));
  return 1.0 + a * std::pow(reynolds, 0.0964 + 0.5565 * s) +
         b * reynolds / 24.0 * (reynolds / (reynolds + d));
}

enum class DragLaw { stokes, schiller_naumann, loth, henderson, haider_levenspiel };

/// The range in which a drag law has been fitted.
struct DragRange {
  double reynolds, mach;
};

struct DragModel {
  DragLaw law = DragLaw::schiller_naumann;
  bool cunningham = false;
  double sphericity = 1;

  /// The two simplest laws are part of the kick's kernel. The others have one of their own.
  KH_INLINE bool is_simple() const { return !cunningham && law <= DragLaw::schiller_naumann; }

  KH_INLINE bool allows_for_rarefaction() const {
    return cunningham || law == DragLaw::loth || law == DragLaw::henderson;
  }

  KH_INLINE double operator()(const Slip& slip) const {
    if (law == DragLaw::loth) return drag_loth(slip);
    if (law == DragLaw::henderson) return drag_henderson(slip);
    const double continuum = law == DragLaw::stokes ? 1.0
                             : law == DragLaw::schiller_naumann
                                 ? drag_schiller_naumann(slip.reynolds)
                                 : drag_haider_levenspiel(slip.reynolds, sphericity);
    return cunningham ? continuum / slip_correction_cunningham(slip.knudsen()) : continuum;
  }

  KH_INLINE DragRange range() const {
    if (law == DragLaw::loth) return {3e5, HUGE_VAL};
    if (law == DragLaw::henderson) return {2e5, 6};
    return {law == DragLaw::stokes ? 1 : law == DragLaw::schiller_naumann ? 2e5 : 2.6e5, 0.3};
  }
};

}  // namespace khamsin
