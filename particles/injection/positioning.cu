#include "particles/injection/release.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <int N>
struct PositionParticle {
  ParticleEnvironment environment;
  GroupContext group;
  ReleaseBatch batch;

  KH_INLINE bool is_swept_over(Vec2 position, double time) const {
    const Contact wall = nearest_wall_at(environment.walls, time, position, 0.0, environment.walls.travel);
    return wall.exists() && wall.gap < -1e-12;
  }

  KH_INLINE void operator()(Index n) const {
    const Index number = batch.first_number + n;
    Random random = batch.random.keyed(number);
    double diameter = diameter_at(batch.sizes, random.uniform());
    const double time = batch.start + (static_cast<double>(number) + 0.5) * batch.interval;
    Vec3 position;
    Location at;
    if (batch.seeds.size > 0) {
      position = batch.seeds[n].position;
      if (batch.seeds[n].diameter > 0 && !group.model.tracer) diameter = batch.seeds[n].diameter;
      at = locate_anywhere<N>(environment.locator.composite, in_plane(position));
      if (environment.walls.moves() && is_swept_over(in_plane(position), time)) at = {};
    }
    for (int draws = 0; batch.seeds.size == 0 && at.block < 0 && draws < 200 * thinnest_region; ++draws) {
      position = draw_in(batch.region_low, batch.region_high, random);
      at = locate_clear_of_walls<N>(environment.locator.composite, environment.walls, position, diameter / 2,
                                    time, environment.walls.travel);
    }
    if (at.block < 0 && environment.locator.rank == 0)
      atomic_add(group.counters[escaped], 1);  // on the very edge of the domain, or where a body has come
    if (at.block >= 0 && environment.locator.owner_of(at.block, at.coordinates) != environment.locator.rank)
      at.block = -1;
    group.particles.set_location(n, at, environment.locator.span.wrap(position.z));
    group.particles(Columns::id, n) = static_cast<double>(batch.first_id + n);
    group.particles(Columns::diameter, n) = diameter;
    group.particles(Columns::wall_clearance, n) = 0;
    store_vector(group.particles.table, Columns::velocity, n, {});
    if (group.particles.columns.hits >= 0) group.particles(group.particles.columns.hits, n) = 0;
    group.particles(Columns::clock, n) = time;
  }
};

}  // namespace

void position_batch(const ParticleEnvironment& environment, const GroupContext& fresh,
                    const ReleaseBatch& batch) {
  with_stencil(environment.stencil, [&]<int N>() {
    for_each(fresh.particles.size, PositionParticle<N>{environment, fresh, batch});
  });
}

}  // namespace khamsin
