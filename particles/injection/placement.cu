#include "particles/injection/release.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <int N>
struct Place {
  World world;
  GroupContext group;
  Batch batch;

  KH_INLINE void operator()(Index n) const {
    const Index number = batch.first_number + n;
    Random random = batch.random.keyed(number);
    const double diameter = diameter_at(batch.sizes, random.uniform());
    Vec3 position;
    Location at;
    if (batch.seeds.size > 0) {
      position = batch.seeds[n].position;
      at = locate_anywhere<N>(world.atlas, in_plane(position));
    }
    for (int draws = 0; batch.seeds.size == 0 && at.block < 0 && draws < 200 * thinnest_region; ++draws) {
      position = draw_in(batch.region_low, batch.region_high, random);
      at = find_room<N>(world.atlas, world.walls, position, diameter / 2);
    }
    if (at.block < 0 && world.rank == 0)
      atomic_add(group.counters[escaped], 1);  // on the very edge of the domain
    if (at.block >= 0 && world.owner_of(at.block, at.coordinates) != world.rank) at.block = -1;
    group.particles.set_location(n, at, wrapped(position.z, world.span.length));
    group.particles(Columns::id, n) = static_cast<double>(batch.first_id + n);
    group.particles(Columns::diameter, n) = diameter;
    group.particles(Columns::room, n) = 0;
    group.particles(Columns::clock, n) = batch.start + (static_cast<double>(number) + 0.5) * batch.interval;
  }
};

}  // namespace

void place_batch(const World& world, const GroupContext& fresh, const Batch& batch) {
  with_stencil(world.stencil, [&]<int N>() {
    for_each(fresh.particles.size, Place<N>{world, fresh, batch});
  });
}

}  // namespace khamsin
