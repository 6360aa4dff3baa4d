#include "particles/advance/drift.hpp"

#include "particles/advance/relocate.cuh"
#include "solver/bench/cell_scan.hpp"

namespace khamsin {
namespace {

/// Nearly every particle has room for its whole flight, which is then plain arithmetic.
template <bool Extras, bool TwoWay>
struct FlyFreely {
  GroupContext group;
  double time, span, heat_capacity, exponential;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    const double clock = particles(Columns::clock, n);
    const Motion<Extras> before = Motion<Extras>::load(particles, n);
    Motion<Extras> trial = before, after = before;
    const bool is_free = has_room(particles(Columns::room, n), trial.drift({time - clock, exponential}));
    const Vec3 way = after.drift({is_free ? time - clock : 0.0, exponential});
    const Vec3 position = particles.vector(Columns::position, n) + way;
    store_vector(particles.table, Columns::position, n, {position.x, position.y, wrapped(position.z, span)});
    particles(Columns::clock, n) = is_free ? time : clock;
    after.store(particles, n);
    if constexpr (TwoWay)
      particles.add_gain(n, after.gain_since(before, particles(Columns::diameter, n), heat_capacity));
  }
};

template <int N>
struct Relocate {
  World world;
  GroupContext group;
  double time;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0 || particles(Columns::clock, n) < time) return;
    const Location at = relocate<N>(world, particles.location(n), group.counters);
    particles.set_location(n, at, particles(Columns::position + 2, n));
    count_if_leaving(world, at, group.counters);
  }
};

}  // namespace

void drift_freely(const World& world, const GroupContext& group, SearchAids aids, double time) {
  with_flags(group.has_extras(), group.particles.columns.gain >= 0, [&]<bool Extras, bool TwoWay>() {
    for_each_in_lanes(group.particles.size,
                      FlyFreely<Extras, TwoWay>{group, time, world.span.length,
                                                group.heat_capacity(world.gas), world.exponential});
  });
  if (!aids.search_locate || !aids.mapping_table) scan_for_cells(world, group.particles, aids, time);
  with_stencil(world.stencil, [&]<int N>() {
    for_each(group.particles.size, Relocate<N>{world, group, time});
  });
}

}  // namespace khamsin
