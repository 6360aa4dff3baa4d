// The ranges in which the laws of a sphere in the gas hold.
#pragma once

#include "particles/physics/forces.hpp"

namespace khamsin {

enum class LawRange { drag, drag_continuum, heat, heat_continuum, saffman, magnus, torque };
inline constexpr int law_ranges = 7;

/// Above this Knudsen number a continuum law of drag is more than 5% too high.
inline constexpr double continuum_knudsen = 0.02;

/// The Reynolds number at which a range other than the drag's ends.
KH_INLINE double largest_reynolds(LawRange range) {
  return range == LawRange::heat ? 7.6e4 : range == LawRange::saffman ? 100 : 1000;
}

/// `knudsen` is the real gas's.
KH_INLINE bool is_beyond(LawRange range, const ParticleModel& model, const Slip& slip, double knudsen,
                         double spin_reynolds) {
  switch (range) {
    case LawRange::drag:
      return slip.reynolds > model.drag.range().reynolds || slip.mach() > model.drag.range().mach;
    case LawRange::drag_continuum:
      return !model.drag.allows_for_rarefaction() && knudsen > continuum_knudsen;
    case LawRange::heat:
      return model.heat && slip.reynolds > largest_reynolds(range);
    case LawRange::heat_continuum:
      return model.heat && knudsen > continuum_knudsen;
    case LawRange::saffman:
      return model.saffman && slip.reynolds > largest_reynolds(range);
    case LawRange::magnus:
      return model.magnus && slip.reynolds > largest_reynolds(range);
    default:
      return model.spin && spin_reynolds > largest_reynolds(range);
  }
}

}  // namespace khamsin
