// What tells a shock or a kink from a smooth flow.
#pragma once

#include "kernels/math/vector.hpp"

namespace khamsin {

/// Ducros's switch, for compression alone. `faint` keeps it off in weak sound.
KH_INLINE double shock_switch(double dilatation, Vec3 vorticity, double faint) {
  return square(lesser(dilatation, 0.0)) / (square(dilatation) + dot(vorticity, vorticity) + square(faint));
}

/// The second difference over the sum, as far as it passes the threshold.
KH_INLINE double kink(double before, double here, double after) {
  constexpr double least_kink = 0.03;
  const double bend = std::abs(before - 2.0 * here + after),
               sum = std::abs(before) + 2.0 * std::abs(here) + std::abs(after);
  return bend > least_kink * sum ? bend / sum - least_kink : 0.0;
}

}  // namespace khamsin
