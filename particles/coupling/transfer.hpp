// What a particle has taken from the gas, as opposed to what body forces gave it.
#pragma once

#include "particles/tracking/environment.hpp"

namespace khamsin {

/// One stretch of a particle's free flight.
struct DriftPath {
  Vec3 start, displacement;
  double duration;
};

/// Per mass, for particle n, whose motion went from `before` to `after` along the path.
template <bool HasOptionalModels>
KH_INLINE MomentumEnergy transfer_in_drift(const BodyForces& body, const GroupContext& group,
                                           double heat_capacity, Index n,
                                           const ParticleMotion<HasOptionalModels>& before,
                                           const ParticleMotion<HasOptionalModels>& after,
                                           const DriftPath& path) {
  const ParticlesView& particles = group.particles;
  const MomentumEnergy gained = after.transfer_since(before, particles(Columns::diameter, n), heat_capacity);
  const Vec3 conservative =
      body.acceleration(particles(particles.columns.gas_density, n) / group.model.density,
                        path.start + 0.5 * path.displacement, {});
  const Vec3 coriolis = in_space(-2.0 * body.frame.rate * left_of(in_plane(path.displacement)));
  return {gained.momentum - path.duration * conservative - coriolis,
          gained.energy - dot(conservative, path.displacement)};
}

/// The fraction of a straight path, from inside the gas to outside it, that lies inside.
template <int N>
KH_HOST_DEVICE double fraction_before_escape(const CompositeGridView<Memory::device>& composite, Vec2 start,
                                             Vec2 end) {
  constexpr int halvings = 20;
  double inside = 0, outside = 1;
  KH_NO_UNROLL
  for (int halving = 0; halving < halvings; ++halving) {
    const double middle = 0.5 * (inside + outside);
    (locate_anywhere<N>(composite, start + middle * (end - start)).block >= 0 ? inside : outside) = middle;
  }
  return 0.5 * (inside + outside);
}

KH_INLINE MomentumEnergy operator*(double fraction, const MomentumEnergy& whole) {
  return {fraction * whole.momentum, fraction * whole.energy};
}

}  // namespace khamsin
