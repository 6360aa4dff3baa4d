// Sudden changes to a particle, outside its drift and its kick.
#pragma once

#include "particles/tracking/environment.hpp"

namespace khamsin {

/// Shifts a particle before the drift, which will locate it. The caller has made sure that no wall is in the
/// way.
KH_INLINE void shift_particle(const Locator& locator, const ParticlesView& particles, Index n, Vec3 shift) {
  const Vec3 position = particles.vector(Columns::position, n) + shift;
  store_vector(particles.table, Columns::position, n,
               in_space(in_plane(position), locator.span.wrap(position.z)));
  particles(Columns::wall_clearance, n) -= clearance_used(shift);
}

KH_INLINE void add_to(const ParticlesView& particles, int column, Index n, Vec3 change) {
  RelaxingValue<Vec3> value;
  particles.load(column, n, value);
  value.jump(change);
  particles.store(column, n, value);
}

}  // namespace khamsin
