// One particle on its way through a step among walls: its state, how it moves on, and how it records a hit.
// Only near_wall_drift.cu includes this.
#pragma once

#include "particles/advance/drift.hpp"
#include "particles/coupling/transfer.hpp"
#include "particles/physics/rebound.hpp"
#include "particles/tracking/relocate.cuh"
#include "particles/walls/approach.hpp"
#include "particles/walls/support.hpp"

namespace khamsin {
namespace {

/// What all particles of a launch have in common.
struct WallDrift {
  ParticleEnvironment environment;
  GroupContext group;
  ImpactLog log;
  double until;
};

/// Nothing of it is stored before its step is complete. It holds no pointer: nvcc 13.0 crashes at random on
/// an object in memory that points into the kernel's argument. Its vectors are Cartesian.
struct NearWallParticle {
  Index slot;
  Location at, last_in_gas;
  Sphere sphere;
  double time_left, diameter, lowest_hop;
  ParticleMotion<true> motion;
  WallContact contact;
  double hits;  ///< that have drawn random numbers
  MomentumEnergy transfer;
  double turn = 0;  ///< of the walls on which it has rested in this step, in radians
  int soft_substeps = 0;
  bool has_just_hit = false;
  Index last_record = -1, records = 0;
  Tally tally;
  Vec2 wraps;  ///< in a warp: the periods by which its location has left the sphere's

  KH_INLINE bool goes_on() const { return at.block >= 0 && tally.of[waiting] + tally.of[not_finite] == 0; }
  /// A resting particle keeps this far off the wall, so that round-off does not put it inside.
  KH_INLINE double standoff() const { return 1e-5 * lowest_hop; }
};

KH_INLINE NearWallParticle load_particle(const WallDrift& drift, Index n) {
  const ParticlesView& particles = drift.group.particles;
  const double diameter = particles(Columns::diameter, n), clock = particles(Columns::clock, n);
  const WarpView<Memory::device> warp = drift.environment.walls.warp;
  NearWallParticle particle{n,
                            particles.location(n),
                            {},
                            Sphere::at(warp, particles.vector(Columns::position, n), 0.5 * diameter, clock),
                            drift.until - clock,
                            diameter,
                            lowest_hop(diameter, drift.environment.walls.longest_path),
                            ParticleMotion<true>::load(particles, n),
                            particles.wall_contact(n),
                            drift.group.hits(n)};
  particle.motion.turn(warp.basis_at(particle.sphere.centre));
  return particle;
}

KH_INLINE Vec3 in_grids(const WallDrift& drift, const NearWallParticle& particle) {
  return particle.sphere.in_grids(drift.environment.walls.warp) + in_space(particle.wraps);
}

/// In which the particle's vectors are stored.
KH_INLINE Basis basis_of(const WallDrift& drift, const NearWallParticle& particle) {
  return drift.environment.walls.warp.basis_at(particle.sphere.centre);
}

KH_INLINE void store_particle(const WallDrift& drift, NearWallParticle& particle) {
  const ParticlesView& particles = drift.group.particles;
  const Index n = particle.slot;
  if (particle.tally.of[waiting] > 0) {
    for (Index record = particle.last_record; record >= 0; record = drift.log.slots[record].earlier)
      drift.log.slots[record].wall = -1;
    atomic_add(drift.group.counters[waiting], 1);
    return;
  }
  const bool departs = particle.at.block < 0 && particles.columns.transfer >= 0;
  const Vec3 position = in_grids(drift, particle);
  const Basis basis = basis_of(drift, particle);
  const Location at{particle.at.block, in_plane(position), particle.at.coordinates};
  particles.set_location(n, departs ? particle.last_in_gas : at,
                         drift.environment.locator.span.wrap(position.z));
  if (departs) particles.depart(n);
  particles(Columns::clock, n) = drift.until;
  particle.motion.turn(basis.inverse());
  particle.motion.store(particles, n);
  particles.set_wall_contact(n, particle.contact);
  if (particles.columns.hits >= 0) particles(particles.columns.hits, n) = particle.hits;
  if (particle.records > 0) particles(particles.columns.bounces, n) += static_cast<double>(particle.records);
  if (particles.columns.transfer >= 0)
    particles.add_transfer(n, {basis.from_cartesian(particle.transfer.momentum), particle.transfer.energy});
  particle.tally.add_to(drift.group.counters);
  count_if_leaving(drift.environment.locator, particle.at, drift.group.counters);
}

KH_INLINE const WallMeshView<Memory::device>& mesh_of(const WallDrift& drift) {
  return drift.environment.walls;
}

KH_INLINE Touch first_touch_along(const WallDrift& drift, const NearWallParticle& particle, Chord chord,
                                  const Touches& ignored) {
  const WallsInStep& walls = drift.environment.walls;
  const WallFreeRegion& region = walls.free_region_at(drift.environment.locator, particle.at);
  const Vec2 start = in_plane(particle.sphere.centre);
  chord.is_clear_of_sides =
      !walls.moves() && !walls.warp.exists() &&
      lesser(region.depth_at(start), region.depth_at(start + in_plane(chord.path))) > particle.sphere.radius;
  return first_touch(mesh_of(drift), particle.sphere, chord, ignored);
}

/// Moving blocks are placed for the end of the step. Before that, the particle is looked for where the wall
/// `beside` it, or else its own block, will carry it.
KH_NOINLINE void relocate(const WallDrift& drift, NearWallParticle& particle, WallImage beside) {
  const ParticleEnvironment& environment = drift.environment;
  const Vec3 position = in_grids(drift, particle);
  Vec2 sought = in_plane(position);
  if (environment.walls.moves() && particle.time_left > 0) {
    const int set =
        beside.set >= 0 ? beside.set : environment.locator.composite.components[particle.at.block].frame;
    const WallImage image = image_near(mesh_of(drift), set, {position, 0, particle.sphere.time});
    sought = image.pose(mesh_of(drift), drift.until)
                 .to_absolute(image.pose(mesh_of(drift), particle.sphere.time).to_own(sought));
  }
  const Location moved{particle.at.block, sought, particle.at.coordinates};
  particle.last_in_gas = particle.at;
  particle.at = environment.stencil == 2 ? relocate<2>(environment.locator, moved, position.z, particle.tally)
                : environment.stencil == 4
                    ? relocate<4>(environment.locator, moved, position.z, particle.tally)
                    : relocate<5>(environment.locator, moved, position.z, particle.tally);
  if (particle.at.block < 0) return;
  particle.sphere.near = position - in_space(particle.wraps);
  if (environment.walls.warp.exists()) {
    particle.wraps += environment.walls.periodicity.nearest_shift(particle.at.position - sought);
  } else {
    particle.sphere.centre += in_space(particle.at.position - sought);
  }
}

/// A substep that has been tried, but not yet taken.
struct Stride {
  double duration = 0;
  Vec3 displacement;
  Reaction reaction;
  double turn = 0;
  bool is_too_long = false;  ///< to follow the walls on which the particle rests
};

/// Per mass: what the particle gained, less what body forces and walls gave it.
KH_INLINE MomentumEnergy transfer_in_stride(const WallDrift& drift, const NearWallParticle& particle,
                                            const ParticleMotion<true>& before, Vec3 start,
                                            const Stride& stride) {
  const ParticleEnvironment& environment = drift.environment;
  const TimeInterval over{stride.duration, environment.exponential};
  const Vec3 push = 1.0 / over.weights(before.velocity.tendency.decay).phi1 * stride.reaction.velocity,
             twist = 1.0 / over.weights(before.spin.tendency.decay).phi1 * stride.reaction.spin;
  const double work =
      dot(push, stride.displacement) / stride.duration +
      square(particle.diameter) / 20.0 * dot(twist, before.spin.value + particle.motion.spin.value);
  const MomentumEnergy gained = transfer_in_drift(
      environment.body, drift.group, drift.group.heat_capacity(environment.gas), particle.slot, before,
      particle.motion, {start, stride.displacement, stride.duration});
  return {gained.momentum - push, gained.energy - work};
}

/// `beside` is a wall that the particle touches at the end, if there is one.
KH_NOINLINE void take_stride(const WallDrift& drift, NearWallParticle& particle, const Stride& stride,
                             const Touch& beside) {
  const ParticleEnvironment& environment = drift.environment;
  const ParticleMotion<true> before = particle.motion;
  const Vec3 start = particle.sphere.centre;
  const Vec2 first_place = environment.walls.warp.exists() ? particle.at.position : in_plane(start);
  particle.motion.drift({stride.duration, environment.exponential});
  particle.motion.velocity.push(stride.reaction.velocity, environment.exponential);
  particle.motion.spin.push(stride.reaction.spin, environment.exponential);
  particle.time_left -= stride.duration;
  particle.sphere.time = drift.until - particle.time_left;
  particle.sphere.centre += stride.displacement;
  particle.turn += stride.turn;
  particle.has_just_hit = false;
  // In mid flight a particle may be where a moving body will be at the end of the step.
  if (!environment.walls.moves() || beside.exists() || particle.time_left <= 0)
    relocate(drift, particle, beside.image);
  if (drift.group.particles.columns.transfer < 0 || stride.duration <= 0) return;
  const double in_gas = particle.at.block >= 0
                            ? 1.0
                            : fraction_before_escape<4>(environment.locator.composite, first_place,
                                                        in_plane(in_grids(drift, particle)));
  const MomentumEnergy more = in_gas * transfer_in_stride(drift, particle, before, start, stride);
  particle.transfer = {particle.transfer.momentum + more.momentum, particle.transfer.energy + more.energy};
}

/// Of a particle that is at the wall. If the log is full, the particle waits.
KH_NOINLINE void record_hit(const WallDrift& drift, NearWallParticle& particle, const Touch& touch,
                            Vec3 wall_velocity, bool sticks) {
  const Locator& locator = drift.environment.locator;
  const ParticlesView& particles = drift.group.particles;
  const Index record = atomic_add(drift.log.claimed[0], 1);
  if (record >= drift.log.slots.size) {
    particle.tally.of[waiting] = 1;
    return;
  }
  const int dust = particles.columns.dust;
  const Vec3 position = in_grids(drift, particle);
  const Basis basis = basis_of(drift, particle);
  drift.log.slots[record] = {
      static_cast<Index>(particles(Columns::id, particle.slot)),
      static_cast<Index>(particles(particles.columns.bounces, particle.slot)) + particle.records++,
      particle.sphere.time,
      in_space(in_plane(position), locator.span.wrap(position.z)),
      basis.from_cartesian(particle.motion.velocity.value),
      basis.from_cartesian(touch.normal),
      basis.from_cartesian(wall_velocity),
      particle.diameter,
      particle.motion.temperature.value,
      touch.is_on_end() ? static_cast<double>(locator.composite.components[particle.at.block].cell_index(
                              particle.at.coordinates))
                        : drift.environment.walls.segments[touch.segment].number + touch.s,
      dust >= 0 ? RealDust{particles(dust, particle.slot), particles(dust + 1, particle.slot)} : RealDust{},
      particle.last_record,
      drift.group.number,
      touch.wall,
      sticks};
  particle.last_record = record;
  if (!sticks) return;
  particle.last_in_gas = particle.at;
  particle.at.block = -1;
  ++particle.tally.of[deposited];
}

}  // namespace
}  // namespace khamsin
