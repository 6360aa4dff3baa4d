// Sums of a group's velocity moments in each cell, and along the whole of a periodic span.
#pragma once

#include "kernels/math/pairs.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// A sum of integers, which does not depend on the order of its terms. Each term is rounded to 2e-13.
struct FixedPointSum {
  static constexpr int fraction_bits = 42;
  static constexpr double fractions = Index{1} << fraction_bits;

  Index whole, fraction;

  /// Makes room for another 4e6 terms, however they fall.
  KH_INLINE void carry() {
    whole += fraction >> fraction_bits;
    fraction &= (Index{1} << fraction_bits) - 1;
  }
};

struct ParticleMoment {
  static constexpr int number = 0, velocity = 1, products = 4, count = 10;
};

/// Adds this rank's particles to a (composite grid's cells, `Span::distinct_planes`, ParticleMoment::count)
/// array, in every block that covers them. Velocities are resolved along that block's axes.
void add_particle_moments(const Locator& locator, const ParticlesView& particles, double weight,
                          DeviceView<FixedPointSum> sums);

}  // namespace khamsin
