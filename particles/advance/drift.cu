#include "particles/advance/drift.hpp"

#include "particles/advance/relocate.cuh"

namespace khamsin {
namespace {

/// Nearly every particle stays clear of the walls for the whole step, which is then plain arithmetic.
template <bool HasOptionalModels, bool TwoWay>
struct DriftFreely {
  GroupContext group;
  double time, span, heat_capacity, exponential;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    const double clock = particles(Columns::clock, n);
    const ParticleMotion<HasOptionalModels> before = ParticleMotion<HasOptionalModels>::load(particles, n);
    ParticleMotion<HasOptionalModels> trial = before, after = before;
    const bool is_free =
        is_within_clearance(particles(Columns::wall_clearance, n), trial.drift({time - clock, exponential}));
    const Vec3 displacement = after.drift({is_free ? time - clock : 0.0, exponential});
    const Vec3 position = particles.vector(Columns::position, n) + displacement;
    store_vector(particles.table, Columns::position, n, {position.x, position.y, wrapped(position.z, span)});
    particles(Columns::clock, n) = is_free ? time : clock;
    after.store(particles, n);
    if constexpr (TwoWay)
      particles.add_transfer(n, after.transfer_since(before, particles(Columns::diameter, n), heat_capacity));
  }
};

template <int N>
struct Relocate {
  ParticleEnvironment environment;
  GroupContext group;
  double time;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0 || particles(Columns::clock, n) < time) return;
    const Location at = relocate<N>(environment, particles.location(n), group.counters);
    particles.set_location(n, at, particles(Columns::position + 2, n));
    count_if_leaving(environment, at, group.counters);
  }
};

}  // namespace

void drift_freely(const ParticleEnvironment& environment, const GroupContext& group,
                  const CellGuess& guess_cells, double time) {
  with_flags(group.has_optional_models(), group.particles.columns.transfer >= 0,
             [&]<bool HasOptionalModels, bool TwoWay>() {
               for_each_in_lanes(group.particles.size,
                                 DriftFreely<HasOptionalModels, TwoWay>{group, time, environment.span.length,
                                                                        group.heat_capacity(environment.gas),
                                                                        environment.exponential});
             });
  if (guess_cells) guess_cells(environment, group.particles, time);
  with_stencil(environment.stencil, [&]<int N>() {
    for_each(group.particles.size, Relocate<N>{environment, group, time});
  });
}

}  // namespace khamsin
