#include "particles/injection/release.hpp"

#include "kernels/device/launch.cuh"
#include "particles/walls/approach.hpp"

namespace khamsin {
namespace {

template <int N>
struct PositionParticle {
  ParticleEnvironment environment;
  GroupContext group;
  ReleaseBatch batch;

  /// A seed that overlaps walls is moved out until it touches them. One that a body has come to cover is
  /// lost.
  KH_INLINE Location place_seed(Vec3& position, double radius, double time, WallContact& contact) const {
    const WallMeshView<Memory::device>& walls = environment.walls;
    if (walls.moves() &&
        nearest_touch(walls, Sphere::at(walls.warp, position, 0, time), environment.walls.travel).gap <
            -1e-12)
      return {};
    const Location at = locate_anywhere<N>(environment.locator.composite, in_plane(position));
    if (at.block < 0) return at;
    const Sphere seed = Sphere::at(walls.warp, in_space(at.position, position.z), radius, time);
    const Touches overlaps = walls_in_touch(walls, seed, lowest_hop(2.0 * seed.radius, walls.longest_path));
    Vec3 shift;
    for (int round = 0; round < 8 * overlaps.count; ++round) {
      const Touch& wall = overlaps.each[round % overlaps.count];
      shift -= lesser(wall.gap + dot(shift, wall.normal), 0.0) * wall.normal;
      if (group.wall_laws[wall.wall].model != WallModel::soft) contact = WallContact::resting;
    }
    position = overlaps.count > 0 ? seed.moved(shift, 0).in_grids(walls.warp) : seed.near;
    return overlaps.count > 0 ? locate_anywhere<N>(environment.locator.composite, in_plane(position)) : at;
  }

  KH_INLINE Vec3 image_near(Vec3 position, Vec3 given) const {
    return position + in_space(environment.walls.periodicity.nearest_shift(in_plane(given - position)));
  }

  /// Draws are even in the grids. In a warp some are given up, so that the rest are even in real space.
  KH_INLINE bool is_kept(Vec3 position, double time, Random& random) const {
    if (!environment.walls.warp.exists() || batch.inlet.flow_before.size > 0 || batch.dust_per_flow > 0)
      return true;
    return random.uniform() * batch.largest_size_ratio <
           environment.walls.warp.at(position, time).size_ratio(batch.region_high - batch.region_low);
  }

  /// The gas's flux at a particle, over the probability density with which its position was drawn. The mean
  /// of that is the volume flow, however coarse the inlet's cells are.
  KH_INLINE double implied_flow(Index n, double speed_of_cell) const {
    constexpr double largest_ratio = 4;  // which is passed only where the flux changes sign
    const ParticlesView& particles = group.particles;
    const Vec3 position = particles.vector(Columns::position, n),
               face = environment.walls.warp.at(position, particles(Columns::clock, n))
                          .face(along_axis(batch.inlet.axis));
    double flux = 0;
    KH_NO_UNROLL
    for (int axis = 0; axis < 3; ++axis)
      flux += face[axis] *
              environment.carrier.primitives.template sample<N, 1>(
                  environment.locator, particles.block(n), particles.coordinates(n), position.z, 1 + axis)[0];
    const double speed = std::abs(flux);
    return speed_of_cell > 0 ? lesser(speed / speed_of_cell, largest_ratio) * batch.inlet.flow()
                             : speed * batch.inlet.area_in_gas;
  }

  KH_INLINE void operator()(Index n) const {
    const Index number = batch.first_number + n;
    const bool is_new = batch.reinjected.size == 0;
    Random random = batch.random.keyed(is_new ? number : static_cast<Index>(batch.reinjected[n].id));
    const Reinjected identity = is_new ? Reinjected{static_cast<double>(batch.first_id + n),
                                                    diameter_at(batch.sizes, random.uniform()), 0, 0}
                                       : batch.reinjected[n];
    double diameter = identity.diameter;
    const double time = batch.start + (static_cast<double>(number) + 0.5) * batch.interval;
    Vec3 position;
    Location at;
    InletView::Draw drawn{};
    WallContact contact = WallContact::flying;
    if (batch.seeds.size > 0) {
      if (batch.seeds[n].diameter > 0 && !group.model.tracer) diameter = batch.seeds[n].diameter;
      position = batch.seeds[n].position;
      at = place_seed(position, diameter / 2, time, contact);
    }
    for (int draws = 0; batch.seeds.size == 0 && at.block < 0 && draws < 200 * thinnest_region; ++draws) {
      if (batch.inlet.flow_before.size > 0) drawn = batch.inlet.draw(random);
      position = drawn.speed > 0 ? point_in(batch.region_low, batch.region_high, drawn.fractions)
                                 : draw_in(batch.region_low, batch.region_high, random);
      if (!is_kept(position, time, random)) continue;
      at = locate_clear_of_walls<N>(environment.locator.composite, environment.walls, position, diameter / 2,
                                    time, environment.walls.travel);
    }
    if (at.block < 0 && environment.locator.rank == 0)
      atomic_add(group.counters[escaped], 1);  // on the very edge of the domain, or where a body has come
    if (at.block >= 0 && environment.locator.owner_of(at.block, at.coordinates) != environment.locator.rank)
      at.block = -1;
    group.particles.set_location(n, at, environment.locator.span.wrap(position.z));
    group.particles(Columns::id, n) = identity.id;
    group.particles(Columns::diameter, n) = diameter;
    group.particles(Columns::wall_clearance, n) = 0;
    group.particles.set_wall_contact(n, contact);
    store_vector(group.particles.table, Columns::velocity, n, {});
    if (group.particles.columns.hits >= 0) group.particles(group.particles.columns.hits, n) = identity.hits;
    if (group.particles.columns.bounces >= 0)
      group.particles(group.particles.columns.bounces, n) = identity.bounces;
    if (group.particles.columns.unwrapped >= 0)
      store_vector(group.particles.table, group.particles.columns.unwrapped, n,
                   batch.seeds.size > 0 ? image_near(position, batch.seeds[n].position) : position);
    group.particles(Columns::clock, n) = time;
    if (const int dust = group.particles.columns.dust; dust >= 0 && at.block >= 0) {
      group.particles(dust, n) = batch.dust_per_flow * group.weight(diameter) * group.model.mass(diameter) *
                                 implied_flow(n, drawn.speed);
      group.particles(dust + 1, n) = time;
    }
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
