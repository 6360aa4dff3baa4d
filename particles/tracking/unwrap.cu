#include "particles/tracking/unwrap.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {

void unwrap_positions(const Locator& locator, const ParticlesView& particles, double step) {
  const Periodicity periodicity = locator.composite.periodicity;
  const double period = locator.span.length, over_period = locator.span.is_periodic() ? 1 / period : 0;
  const double lead = locator.warp.exists() ? 0 : step;  // the velocity is not that in the grids
  for_each(
      particles.size, KH_LAMBDA(Index n) {
        if (particles.block(n) < 0) return;
        const Vec3 position = particles.vector(Columns::position, n);
        const Vec3 offset = particles.vector(particles.columns.unwrapped, n) +
                            lead * particles.vector(Columns::velocity, n) - position;
        store_vector(particles.table, particles.columns.unwrapped, n,
                     position + in_space(periodicity.nearest_shift(in_plane(offset)),
                                         period * std::rint(offset.z * over_period)));
      });
}

}  // namespace khamsin
