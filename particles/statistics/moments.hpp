// Sums of a group's velocity moments in each cell, and along the whole of a periodic span.
#pragma once

#include "kernels/math/pairs.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// The sums are in fixed point, so their order does not matter. A cell holds 2e9 samples of a speed of 1.
struct ParticleMoment {
  static constexpr int number = 0, velocity = 1, products = 4, count = 10;
  static constexpr double units = 0x1p32;
};

/// Adds this rank's particles to a (composite grid's cells, `Span::distinct_planes`, ParticleMoment::count)
/// array, in every block that covers them. Velocities are resolved along that block's axes.
void add_particle_moments(const Locator& locator, const ParticlesView& particles, DeviceView<Index> sums);

}  // namespace khamsin
