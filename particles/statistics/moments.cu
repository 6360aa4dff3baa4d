#include "particles/statistics/moments.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

KH_INLINE void add_term(FixedPointSum& sum, double term) {
  const double whole = std::rint(term);
  if (whole != 0) atomic_add(sum.whole, static_cast<Index>(whole));
  atomic_add(sum.fraction, static_cast<Index>(std::rint((term - whole) * FixedPointSum::fractions)));
}

KH_INLINE void add_to_cell(const Locator& locator, const Location& at, double z, Vec3 velocity, double weight,
                           DeviceView<FixedPointSum> sums) {
  velocity = locator.composite.components[at.block].placement.turned_back(velocity);
  const SpanView<Memory::device>& span = locator.span;
  const Index column = locator.composite.components[at.block].cell_index(at.coordinates);
  FixedPointSum* const cell =
      &sums[(span.is_periodic() ? column : column * span.points + span.cell(z)) * ParticleMoment::count];
  add_term(cell[ParticleMoment::number], weight);
  for (int axis = 0; axis < 3; ++axis)
    add_term(cell[ParticleMoment::velocity + axis], weight * velocity[axis]);
  for (int pair = 0; pair < pairs; ++pair)
    add_term(cell[ParticleMoment::products + pair], weight * product_of(velocity, pair));
}

}  // namespace

void add_particle_moments(const Locator& locator, const ParticlesView& particles, double weight,
                          DeviceView<FixedPointSum> sums) {
  for_each(
      particles.size, KH_LAMBDA(Index n) {
        if (particles.block(n) < 0) return;
        const Vec3 velocity = particles.vector(Columns::velocity, n);
        for_each_overlapping_block<4>(locator.composite, particles.location(n), [&](const Location& at) {
          add_to_cell(locator, at, particles(Columns::position + 2, n), velocity, weight, sums);
        });
      });
  for_each(
      sums.size, KH_LAMBDA(Index n) { sums[n].carry(); });
}

}  // namespace khamsin
