#include "particles/advance/drift.hpp"

#include "grids/search/local_search.hpp"
#include "particles/coupling/transfer.hpp"
#include "particles/tracking/relocate.cuh"

namespace khamsin {
namespace {

/// Nearly every particle stays clear of the walls for the whole step, or is held on one. The step is then
/// plain arithmetic.
template <bool HasOptionalModels, bool TwoWay>
struct DriftFreely {
  GroupContext group;
  BodyForces body;
  SpanView<Memory::device> span;
  EndWalls ends;
  double time, heat_capacity, exponential;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    const double clock = particles(Columns::clock, n);
    const ParticleMotion<HasOptionalModels> before = ParticleMotion<HasOptionalModels>::load(particles, n);
    const bool is_held = particles.hold_margin(n) > 0;
    const Vec3 borne = (is_held ? 1.0 : 0.0) * before.velocity.tendency.rate;
    ParticleMotion<HasOptionalModels> after = before;
    after.velocity.tendency.rate -= borne;
    ParticleMotion<HasOptionalModels> trial = after;
    const Vec3 start = particles.vector(Columns::position, n),
               path = trial.drift({time - clock, exponential});
    const double radius = 0.5 * particles(Columns::diameter, n);
    const double end_gap = lesser(ends.gap(start.z, radius), ends.gap(start.z + path.z, radius));
    const double clearance = particles(Columns::wall_clearance, n);
    const bool is_free = is_within_clearance(is_held ? 1.0 : end_gap > 0 ? clearance : 0.0, path);
    const double duration = is_free ? time - clock : 0.0;
    const Vec3 displacement = after.drift({duration, exponential});
    const Vec3 position = start + displacement;
    store_vector(particles.table, Columns::position, n, {position.x, position.y, span.wrap(position.z)});
    particles(Columns::clock, n) = is_free ? time : clock;
    after.velocity.tendency.rate += borne;
    after.store(particles, n);
    if constexpr (TwoWay) {
      const MomentumEnergy gained =
          transfer_in_drift(body, group, heat_capacity, n, before, after, {start, displacement, duration});
      particles.add_transfer(n, {gained.momentum + duration * borne, gained.energy});
    }
  }
};

/// The same in a warp. The path is straight in real space, and the vectors go over to the basis at its end.
struct DriftFreelyInWarp {
  ParticleEnvironment environment;
  GroupContext group;
  double time;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    const WallsInStep& walls = environment.walls;
    const bool is_held = particles.hold_margin(n) > 0;
    const double clock = particles(Columns::clock, n), clearance = particles(Columns::wall_clearance, n);
    if (particles.block(n) < 0 || (clearance <= 0 && !is_held)) return;
    const ParticleMotion<true> before = ParticleMotion<true>::load(particles, n);
    const Vec3 borne = (is_held ? 1.0 : 0.0) * before.velocity.tendency.rate,
               start = particles.vector(Columns::position, n);
    ParticleMotion<true> after = before;
    after.velocity.tendency.rate -= borne;
    const Vec3 path = after.drift({time - clock, environment.exponential});
    after.velocity.tendency.rate += borne;
    Basis turn;
    if (!is_held) {
      if (!(norm(path) < 0.1 * walls.warp_bounds.tightest_bend)) return;
      const WarpedPoint from = walls.warp.at(start, clock), to = walls.warp.after(from, path, time);
      if (!is_within_clearance(clearance, to.grid - start) ||
          !(walls.gap_from_ends(start.z, to.grid.z - start.z, 0.5 * particles(Columns::diameter, n)) > 0))
        return;
      store_vector(particles.table, Columns::position, n,
                   in_space(in_plane(to.grid), environment.locator.span.wrap(to.grid.z)));
      turn = from.basis.relative_to(to.basis);
    }
    if (particles.columns.transfer >= 0) {
      const MomentumEnergy gained =
          transfer_in_drift(environment.body, group, group.heat_capacity(environment.gas), n, before, after,
                            {start, path, time - clock});
      particles.add_transfer(n, {turn.to_cartesian(gained.momentum + (time - clock) * borne), gained.energy});
    }
    particles(Columns::clock, n) = time;
    after.turn(turn);
    after.store(particles, n);
  }
};

template <int N>
struct Relocate {
  Locator locator;
  GroupContext group;
  double time;
  IndexList near_wall;

  using State = LocalSearch<N>;
  static constexpr int refinements = LocalSearch<N>::steps;

  KH_INLINE void start(Index n, LocalSearch<N>& search) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0 || particles(Columns::clock, n) < time) return;
    search.start(locator.composite, particles.location(n));
  }
  KH_INLINE void refine(LocalSearch<N>& search) const { search.step(); }
  KH_INLINE void finish(Index n, const LocalSearch<N>& search) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    if (particles(Columns::clock, n) < time) return append(near_wall, n);
    const Location moved = particles.location(n), found{moved.block, moved.position, search.coordinates()};
    const double z = particles(Columns::position + 2, n);
    if (!locator.span.is_beyond_end(z) &&
        search.has_arrived(locator.composite.components[moved.block].shape) &&
        use_of(locator.composite, {found, true}) == CellUse::solved) {
      particles.set_coordinates(n, found.coordinates);
      return count_if_leaving(locator, found, group.counters);
    }
    Tally tally;
    const Location at = relocate<N>(locator, moved, z, tally);
    tally.add_to(group.counters);
    if (at.block < 0 && particles.columns.transfer >= 0) return particles.depart(n);
    particles.set_location(n, at, z);
    count_if_leaving(locator, at, group.counters);
  }
};

/// A particle that has just escaped keeps the transfer of the part of its path that lay in the gas.
template <int N>
struct TrimEscapedTransfer {
  CompositeGridView<Memory::device> composite;
  ParticlesView particles;

  KH_INLINE void operator()(Index n) const {
    if (!particles.has_departed(n)) return;
    Location last = particles.last_location(n);
    const Vec2 end = last.position;
    last.position = position_at<N>(composite, last.block, last.coordinates);
    particles.set_transfer(n,
                           fraction_before_escape<N>(composite, last.position, end) * particles.transfer(n));
    particles.set_location(n, last, particles(Columns::position + 2, n));
    particles.depart(n);
  }
};

}  // namespace

void drift_freely(const ParticleEnvironment& environment, const GroupContext& group, double time,
                  const IndexList& near_wall) {
  const bool may_be_free =
      group.model.boltzmann == 0;  // or else each takes the long way, which has the random walk
  if (may_be_free && environment.walls.warp.exists()) {
    for_each(group.particles.size, DriftFreelyInWarp{environment, group, time});
  } else if (may_be_free) {
    with_flags(group.has_optional_models(), group.particles.columns.transfer >= 0,
               [&]<bool HasOptionalModels, bool TwoWay>() {
                 for_each_in_lanes(
                     group.particles.size,
                     DriftFreely<HasOptionalModels, TwoWay>{
                         group, environment.body, environment.locator.span, environment.walls.ends, time,
                         group.heat_capacity(environment.gas), environment.exponential});
               });
  }
  with_stencil(environment.stencil, [&]<int N>() {
    for_each_in_stages(group.particles.size, Relocate<N>{environment.locator, group, time, near_wall});
    if (group.particles.columns.transfer >= 0)
      for_each(group.particles.size, TrimEscapedTransfer<N>{environment.locator.composite, group.particles});
  });
}

}  // namespace khamsin
