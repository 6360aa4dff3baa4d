// The Brownian displacement of a step, which follows its drift. Only near_wall_drift.cu includes this.
#pragma once

#include "particles/advance/near_wall_particle.cuh"
#include "particles/physics/brownian.hpp"

namespace khamsin {
namespace {

struct RandomWalk {
  BrownianStep step;
  double thermal_speed;  ///< the mean with which particles in equilibrium cross a plane
  double duration, decay;
  Vec3 velocity, path;
  Random random;
};

/// From the gas and the response time at the start of the step.
KH_INLINE RandomWalk draw_walk(const WallDrift& drift, const NearWallParticle& particle, Index step_number) {
  const ParticleEnvironment& environment = drift.environment;
  const GroupContext& group = drift.group;
  const double temperature = environment.carrier.primitives.sample<2, 1>(
      environment.locator, particle.at.block, particle.at.coordinates,
      group.particles(Columns::position + 2, particle.slot), 4)[0];
  const double variance = group.model.boltzmann * temperature / group.model.mass(particle.diameter),
               decay = particle.motion.velocity.tendency.decay;
  const BrownianStep step = BrownianStep::of(variance, 1.0 / decay, particle.time_left);
  Random random = group.random.keyed(for_brownian_motion)
                      .keyed(step_number)
                      .keyed(static_cast<Index>(group.particles(Columns::id, particle.slot)));
  const Vec3 velocity = step.speed * Vec3{random.normal(), random.normal(), random.normal()};
  const Vec3 path =
      step.lever * velocity + step.own_distance * Vec3{random.normal(), random.normal(), random.normal()};
  return {step, std::sqrt(pi / 2.0 * variance), particle.time_left, decay, velocity, path, random};
}

KH_INLINE bool holds(const WallDrift& drift, const NearWallParticle& particle, const RandomWalk& walk,
                     int wall) {
  const WallLaw& law = drift.group.wall_laws[wall];
  return law.model == WallModel::stick || walk.thermal_speed < law.stick_below ||
         (law.model == WallModel::bons &&
          law.bons.normal_restitution(walk.thermal_speed, particle.diameter, drift.group.model.density) == 0);
}

KH_INLINE void deposit(const WallDrift& drift, NearWallParticle& particle, const RandomWalk& walk,
                       const Touch& touch, double fraction) {
  particle.sphere.time -= (1.0 - fraction) * walk.duration;
  particle.motion.velocity.value = touch.velocity - walk.thermal_speed * touch.normal;
  record_hit(drift, particle, touch, touch.velocity, true);
}

/// Between its ends the true path wanders, and may have touched a wall that the straight one missed.
KH_INLINE void deposit_if_touched_between(const WallDrift& drift, NearWallParticle& particle,
                                          RandomWalk& walk) {
  const WallsInStep& walls = drift.environment.walls;
  const double margin = 5.0 * std::sqrt(walk.step.distance_squared()), radius = particle.sphere.radius;
  const double clearance = lesser(walls.free_region_at(drift.environment.locator, particle.at)
                                          .depth_at(in_plane(particle.sphere.centre)) -
                                      radius,
                                  walls.ends.gap(particle.sphere.centre.z, radius));
  bool any_holds = false;
  for (int wall = 0; wall < drift.group.wall_laws.size; ++wall)
    any_holds = any_holds || holds(drift, particle, walk, wall);
  if (!any_holds || (!walls.moves() && !walls.warp.exists() && clearance > margin)) return;
  const Touches near = walls_in_touch(mesh_of(drift), particle.sphere, lesser(margin, walls.longest_path));
  for (int n = 0; n < near.count; ++n) {
    const Touch& touch = near.each[n];
    const double first_gap = greater(touch.gap - dot(walk.path, touch.normal), 0.0);
    if (!holds(drift, particle, walk, touch.wall) ||
        walk.random.uniform() >= walk.step.chance_of_touching(first_gap, greater(touch.gap, 0.0)))
      continue;
    particle.sphere.centre -= touch.gap * touch.normal;
    return deposit(drift, particle, walk, touch, 0.5);
  }
}

/// A wall that does not hold the particle mirrors its path and all its velocity, which keeps the particles
/// evenly mixed. The walk's `path` becomes the net displacement.
KH_NOINLINE void take_walk(const WallDrift& drift, NearWallParticle& particle, RandomWalk& walk) {
  constexpr int most_legs = 10000;
  const auto mirror = [](Vec3 vector, Vec3 normal) { return -2.0 * dot(vector, normal) * normal; };
  const double length = norm(walk.path);
  Vec3 left = walk.path;
  walk.path = {};
  particle.contact = WallContact::flying;
  for (int legs = 0; norm(left) > 0 && particle.goes_on(); ++legs) {
    if (legs == most_legs) {
      ++particle.tally.of[jammed];
      break;
    }
    const double part = mesh_of(drift).part_in_reach(left, 0.5 * mesh_of(drift).longest_path);
    const Touch touch = first_touch_along(drift, particle, {part * left}, {});
    const Vec3 leg = touch.exists()
                         ? touch.centre + particle.standoff() * touch.normal - particle.sphere.centre
                         : part * left;
    left = (1.0 - part * lesser(touch.fraction, 1.0)) * left;
    walk.path += leg;
    particle.sphere.centre += leg;
    relocate(drift, particle, {});
    if (!touch.exists() || !particle.goes_on()) continue;
    if (holds(drift, particle, walk, touch.wall))
      return deposit(drift, particle, walk, touch, 1.0 - norm(left) / length);
    left += mirror(left, touch.normal);
    walk.velocity += mirror(walk.velocity, touch.normal);
    particle.motion.velocity.jump(mirror(particle.motion.velocity.value - touch.velocity, touch.normal));
  }
  if (particle.goes_on()) deposit_if_touched_between(drift, particle, walk);
}

}  // namespace
}  // namespace khamsin
