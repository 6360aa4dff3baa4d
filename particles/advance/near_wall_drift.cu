// One particle's way through a step, from wall to wall and from collision to collision.
#include "particles/advance/random_walk.cuh"
#include "particles/advance/wall_substeps.cuh"

namespace khamsin {
namespace {

/// Walls hold the particle fast. It moves with them in the plane, and freely along a periodic span.
KH_INLINE void jam(const WallDrift& drift, NearWallParticle& particle, double duration) {
  const Touch wall = walls_in_touch(mesh_of(drift), particle.sphere, particle.lowest_hop).each[0];
  const bool is_free_along_span = !mesh_of(drift).ends.exist() && !mesh_of(drift).warp.exists();
  const auto held = [&](Vec3 of_wall, Vec3 free) {
    return is_free_along_span ? in_space(in_plane(of_wall), free.z) : of_wall;
  };
  const Sphere& sphere = particle.sphere;
  const Vec3 own = wall.image.real_pose(mesh_of(drift), sphere.time).to_own(sphere.centre);
  Stride stride = free_stride(drift, particle, duration);
  stride.displacement =
      held(wall.image.real_pose(mesh_of(drift), sphere.time + duration).to_absolute(own) - sphere.centre,
           stride.displacement);
  take_stride(drift, particle, stride, wall);
  const Vec3 velocity = particle.motion.velocity.value;
  particle.motion.velocity.jump(held(wall.velocity, velocity) - velocity);
  ++particle.tally.of[jammed];
}

/// Any number of hits may fit into the time, but hits that take next to none would never get to its end.
KH_NOINLINE void drift_until(const WallDrift& drift, NearWallParticle& particle, double time_left) {
  constexpr int substeps_between_checks = 256;
  constexpr double least_progress = 1e-5;
  const WallsInStep& walls = drift.environment.walls;
  double left_at_check = particle.time_left - time_left;
  for (int substeps = 0; particle.time_left > time_left && particle.goes_on();) {
    const double left = particle.time_left - time_left;
    double longest = left;
    for (Index set = 0; set < walls.sets.size;
         ++set) {  // a chord in a turning frame must stay near the flight
      const Pose pose = walls.sets[set].path.at(particle.sphere.time);
      longest =
          lesser(longest, largest_turn / (std::abs(pose.spin) +
                                          walls.warp.angle_per_y() * std::abs(pose.velocity.y) + 1e-300));
    }
    const Contacts contacts = find_contacts(drift, particle);
    if (contacts.springs > 0) {
      press(drift, particle, contacts, longest);
    } else if (contacts.touches.count > 0) {
      rest(drift, particle, contacts, longest);
    } else {
      fly(drift, particle, contacts, longest);
    }
    if (particle.time_left - time_left < 1e-13 * time_left) particle.time_left = time_left;
    if ((contacts.springs > 0 && particle.soft_substeps < 1000000) ||
        ++substeps % substeps_between_checks != 0)
      continue;
    if (left > (1 - least_progress) * left_at_check && particle.goes_on())
      jam(drift, particle, particle.time_left - time_left);
    left_at_check = left;
  }
}

struct DriftAmongWalls {
  WallDrift drift;
  Impulses impulses;
  Index step_number;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = drift.group.particles;
    if (particles(Columns::clock, n) >= drift.until || particles.block(n) < 0) return;
    NearWallParticle particle = load_particle(drift, n);
    if (particles.columns.random_step < 0) {
      drift_through_collisions(particle);
    } else {
      RandomWalk walk = draw_walk(drift, particle, step_number);
      drift_through_collisions(particle);
      if (particle.goes_on()) take_walk(drift, particle, walk);
      const Basis basis = basis_of(drift, particle);
      store_vector(particles.table, particles.columns.random_step, n, basis.from_cartesian(walk.velocity));
      store_vector(particles.table, particles.columns.random_step + 3, n, basis.from_cartesian(walk.path));
      particles(particles.columns.random_step + 6, n) = walk.decay;
    }
    store_particle(drift, particle);
  }

  KH_INLINE void drift_through_collisions(NearWallParticle& particle) const {
    const Index last = impulses.last.size > 0 ? impulses.last[particle.slot] : 0;
    for (Index done = 0; done != last;) {
      Index next = last;
      while (impulses.all[next - 1].earlier != done) next = impulses.all[next - 1].earlier;
      const Impulse& impulse = impulses.all[next - 1];
      drift_until(drift, particle, greater(drift.until - impulse.time, 0.0));
      particle.motion.velocity.jump(basis_of(drift, particle).to_cartesian(impulse.velocity));
      particle.motion.spin.jump(basis_of(drift, particle).to_cartesian(impulse.spin));
      done = next;
    }
    drift_until(drift, particle, 0);
  }
};

}  // namespace

void drift_among_walls(const ParticleEnvironment& environment, const GroupContext& group,
                       const ImpactLog& log, const Impulses& impulses, double time, Index step_number,
                       const IndexList& near_wall) {
  for_each_listed(near_wall, DriftAmongWalls{{environment, group, log, time}, impulses, step_number});
}

}  // namespace khamsin
