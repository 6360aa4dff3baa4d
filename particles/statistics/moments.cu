#include "particles/statistics/moments.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

KH_INLINE void add_to_cell(const Locator& locator, const Location& at, double z, Vec3 velocity,
                           DeviceView<Index> sums) {
  velocity = locator.composite.components[at.block].placement.turned_back(velocity);
  const SpanView<Memory::device>& span = locator.span;
  const Index column = locator.composite.components[at.block].cell_index(at.coordinates);
  Index* const cell =
      &sums[(span.is_periodic() ? column : column * span.points + span.cell(z)) * ParticleMoment::count];
  const auto fixed = [](double value) {
    return static_cast<Index>(std::rint(value * ParticleMoment::units));
  };
  atomic_add(cell[ParticleMoment::number], 1);
  for (int axis = 0; axis < 3; ++axis)
    atomic_add(cell[ParticleMoment::velocity + axis], fixed(velocity[axis]));
  for (int pair = 0; pair < pairs; ++pair)
    atomic_add(cell[ParticleMoment::products + pair], fixed(product_of(velocity, pair)));
}

}  // namespace

void add_particle_moments(const Locator& locator, const ParticlesView& particles, DeviceView<Index> sums) {
  for_each(
      particles.size, KH_LAMBDA(Index n) {
        if (particles.block(n) < 0) return;
        const Vec3 velocity = particles.vector(Columns::velocity, n);
        for_each_overlapping_block<4>(locator.composite, particles.location(n), [&](const Location& at) {
          add_to_cell(locator, at, particles(Columns::position + 2, n), velocity, sums);
        });
      });
}

}  // namespace khamsin
