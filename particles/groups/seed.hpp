#pragma once

#include "kernels/math/vector.hpp"

namespace khamsin {

/// A particle at a given position. What else it has overrides the release's and the group's values.
struct Seed {
  Vec3 position, velocity, spin;
  double diameter = 0, temperature = 0;  ///< 0 where it has none
  bool has_velocity = false, has_spin = false;
};

}  // namespace khamsin
