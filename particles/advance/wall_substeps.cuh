// One substep of a particle that flies, rests on walls or presses into soft ones. Each ends at the next hit.
// Only near_wall_drift.cu includes this.
#pragma once

#include "particles/advance/near_wall_particle.cuh"
#include "particles/walls/soft_press.hpp"

namespace khamsin {
namespace {

/// In one substep a wall's normal turns by no more than this, in radians.
constexpr double largest_turn = 0.1;

/// The walls that act on a particle throughout a substep.
struct Contacts {
  Touches touches;
  bool is_spring[Touches::most] = {};
  double resting_gap[Touches::most] = {};  ///< on the others
  int springs = 0;
};

/// Finds the walls on which the particle rests or presses, and sets its state by them.
KH_NOINLINE Contacts find_contacts(const WallDrift& drift, NearWallParticle& particle) {
  constexpr int most_soft_substeps = 100000;  // after which an undamped spring counts as at rest
  Contacts contacts;
  if (particle.contact == WallContact::flying) return contacts;
  const Touches near = walls_in_touch(mesh_of(drift), particle.sphere, particle.lowest_hop);
  const double mass = drift.group.model.mass(particle.diameter);
  particle.contact = WallContact::flying;
  for (int n = 0; n < near.count; ++n) {
    Touch touch = near.each[n];
    const WallLaw& law = drift.group.wall_laws[touch.wall];
    const NormalMotion motion = NormalMotion::at(touch, particle.motion.velocity);
    const double overlap = SoftPress::overlap_at_rest(law, particle.diameter, mass, motion.pressing);
    const bool is_slow = motion.stops_within(particle.lowest_hop) && !law.holds_slow_particles(),
               is_settled = (is_slow && std::abs(touch.gap + overlap) < particle.lowest_hop) ||
                            particle.soft_substeps > most_soft_substeps,
               is_in_spring = law.model == WallModel::soft && (touch.gap < 0 || motion.speed < 0),
               is_spring = is_in_spring && (!is_settled || motion.pressing <= 0);
    if (is_slow) particle.contact = WallContact::resting;
    // Drag pulls towards the gas's velocity at the start of the step, which a wall that turns has left
    // behind.
    const double pull = motion.decay * norm(particle.motion.velocity.value) * 2.0 * particle.turn;
    if (!is_in_spring && !(is_slow && (motion.pressing + pull > 0 || particle.has_just_hit))) continue;
    // The damping grows as the fourth root of the overlap, and would magnify its round-off at first touch.
    if (particle.has_just_hit && touch.gap > -1e-6 * particle.sphere.radius)
      touch.gap = greater(touch.gap, 0.0);
    const int slot = contacts.touches.count++;
    contacts.touches.each[slot] = touch;
    contacts.is_spring[slot] = is_spring;
    contacts.resting_gap[slot] = particle.standoff() - overlap;
    contacts.springs += is_spring ? 1 : 0;
  }
  if (contacts.touches.count > 0)
    particle.contact = contacts.springs > 0 ? WallContact::pressing : WallContact::resting;
  return contacts;
}

KH_INLINE Stride free_stride(const WallDrift& drift, const NearWallParticle& particle, double duration) {
  RelaxingValue<Vec3> velocity = particle.motion.velocity;
  return {duration, velocity.drift({duration, drift.environment.exponential})};
}

/// `wall` is the touch at some point near the end of the stride.
KH_INLINE void place_support(const WallDrift& drift, const NearWallParticle& particle, const Touch& wall,
                             double resting_gap, const Sphere& free_end, Support& support) {
  support.normal = wall.normal;
  support.height = wall.gap + dot(free_end.centre - wall.centre, wall.normal) - resting_gap;
  support.velocity = support.friction > 0 ? drift.environment.walls.surface_velocity(
                                                drift.environment.locator, particle.at, wall, free_end.time)
                                          : wall.velocity;
  support.spin = drift.group.model.spin ? wall.spin : Vec3{};
}

/// The forces of the walls decide where the stride ends, and that decides the walls' normals, so it iterates.
KH_NOINLINE Stride supported_stride(const WallDrift& drift, const NearWallParticle& particle,
                                    const Contacts& contacts, double duration) {
  const ParticleEnvironment& environment = drift.environment;
  const TimeInterval over{duration, environment.exponential};
  ParticleMotion<true> free = particle.motion;
  const Vec3 flight = free.drift(over);
  const Sphere free_end = particle.sphere.moved(flight, duration);
  Supports supports;
  int contact_of[Touches::most];
  for (int n = 0; n < contacts.touches.count; ++n) {
    if (contacts.is_spring[n]) continue;
    Touch wall = contacts.touches.each[n];
    contact_of[supports.count] = n;
    Support& support = supports.each[supports.count++];
    support = {.first_normal = wall.normal, .friction = drift.group.wall_laws[wall.wall].friction};
    place_support(drift, particle, wall, 0, particle.sphere, support);
    support.first_slip =
        velocity_at_contact(particle.motion.velocity.value - support.velocity,
                            particle.motion.spin.value - support.spin, particle.diameter, wall.normal);
    wall.centre += duration * (wall.velocity + 0.5 * duration * wall.acceleration);
    place_support(drift, particle, wall, contacts.resting_gap[n], free_end, support);
  }
  Stride stride{duration};
  double moved = 1;
  for (int pass = 0;; ++pass) {
    stride.reaction =
        SupportForces(supports, free.velocity, free.spin, drift.group.model.spin, particle.diameter, over)
            .solve();
    stride.displacement = flight + stride.reaction.displacement;
    if (moved < 1e-5 || pass == 8) return stride;
    const Sphere end = particle.sphere.moved(stride.displacement, duration);
    moved = 0;
    bool is_as_foreseen = particle.turn == 0;  // as on a plane
    for (int n = 0; n < supports.count; ++n) {
      Support& support = supports.each[n];
      const Touch& first = contacts.touches.each[contact_of[n]];
      const double reach = end.radius + 2.0 * particle.lowest_hop +
                           0.2 * (norm(stride.displacement - duration * first.velocity) +
                                  square(duration) * norm(first.acceleration));
      const Touch wall = nearest_touch(mesh_of(drift), end, reach, first.normal);
      const double turn = norm(wall.normal - first.normal);
      stride.is_too_long = turn > 1.8 * largest_turn;  // also if there is none
      if (stride.is_too_long) return stride;
      moved = greater(moved, norm(wall.normal - support.normal));
      stride.turn = greater(stride.turn, turn);
      const Support foreseen = support;
      place_support(drift, particle, wall, contacts.resting_gap[contact_of[n]], free_end, support);
      is_as_foreseen = is_as_foreseen && turn == 0 &&
                       std::abs(support.height - foreseen.height) < 0.01 * particle.standoff() &&
                       norm(support.velocity - foreseen.velocity) == 0;
      support.adhesion = over.exponential * free.velocity.tendency.decay *
                         norm(particle.motion.velocity.value) * 2.0 * (particle.turn + turn);
    }
    if (is_as_foreseen) return stride;
  }
}

/// Applies the wall's law to a particle that has just reached it.
KH_NOINLINE void hit(const WallDrift& drift, NearWallParticle& particle, const Touch& touch) {
  const WallLaw& law = drift.group.wall_laws[touch.wall];
  const NormalMotion motion = NormalMotion::at(touch, particle.motion.velocity);
  const bool was_flying = particle.contact == WallContact::flying;
  particle.contact = WallContact::resting;  // until the next substep has looked
  particle.has_just_hit = true;
  if (!law.holds_slow_particles() &&
      (motion.speed >= 0 || (!was_flying && motion.stops_within(particle.lowest_hop))))
    return particle.motion.velocity.jump(-lesser(motion.speed, 0.0) * touch.normal);
  const bool can_spin = drift.group.model.spin;
  const Vec3 wall_velocity = drift.environment.walls.surface_velocity(drift.environment.locator, particle.at,
                                                                      touch, particle.sphere.time);
  const Grain grain{particle.diameter,
                    drift.group.model.density,
                    particle.motion.velocity.value - wall_velocity,
                    particle.motion.spin.value - (can_spin ? touch.spin : Vec3{}),
                    particle.motion.temperature.value,
                    WallsInStep::contact_of(drift.environment.locator, particle.sphere, touch),
                    particle.sphere.time};
  const Rebound rebound =
      hit_wall(law, grain, touch.normal, drift.group.random_for_hit(particle.slot, particle.hits));
  if (law.is_random()) ++particle.hits;
  record_hit(drift, particle, touch, wall_velocity, rebound.sticks);
  particle.motion.velocity.jump(rebound.impulse);
  if (can_spin) particle.motion.spin.jump(rebound.change_of_spin);
}

/// A path that starts on a wall and bends into it has no chord that shows where it meets the wall. Returns
/// whether the particle has so come on to one.
KH_NOINLINE bool lands_at_once(const WallDrift& drift, NearWallParticle& particle, const Touches& ignored) {
  const Touches near = walls_in_touch(mesh_of(drift), particle.sphere, particle.lowest_hop);
  for (int n = 0; n < near.count; ++n) {
    const NormalMotion motion = NormalMotion::at(near.each[n], particle.motion.velocity);
    const bool is_down = motion.speed < 0 ? near.each[n].gap < 1e-3 * particle.lowest_hop
                                          : !particle.has_just_hit && motion.pressing > 0 &&
                                                motion.stops_within(particle.lowest_hop);
    if (!is_down || ignored.has_one_facing(near.each[n].normal)) continue;
    hit(drift, particle, near.each[n]);
    return true;
  }
  return false;
}

/// Whether the curved flight might dip into a wall that its chord misses. It lies within the triangle of the
/// chord and the tangents at its ends.
KH_INLINE bool may_dip(const WallDrift& drift, const NearWallParticle& particle, const Stride& flight,
                       const Touches& ignored) {
  const RelaxingValue<Vec3>& velocity = particle.motion.velocity;
  const PhiFunctions weights =
      TimeInterval{flight.duration, drift.environment.exponential}.weights(velocity.tendency.decay);
  const double lead = flight.duration * (weights.phi1 - weights.phi2 * weights.decayed / weights.phi1);
  const Vec3 tangent = lead * velocity.value;
  return norm(cross(tangent, flight.displacement)) +
                 greater(-dot(tangent, flight.displacement - tangent), 0.0) >
             particle.lowest_hop * (norm(flight.displacement) + norm(tangent)) &&
         first_touch_along(drift, particle, {tangent, lead}, ignored).exists();
}

/// Takes the stride that `stride_of(duration)` gives, shortened to end at the first hit on its curved path.
template <class StrideOf>
KH_INLINE void advance_to_hit(const WallDrift& drift, NearWallParticle& particle, const Contacts& contacts,
                              double duration, const StrideOf& stride_of) {
  const WallsInStep& walls = drift.environment.walls;
  const double exponential = drift.environment.exponential;
  int shortenings = 0;
  KH_NO_UNROLL
  for (int attempt = 0; attempt < 100; ++attempt, duration *= 0.5) {
    Stride stride = stride_of(duration);
    if (!(norm(stride.displacement) < 1e100)) {
      particle.tally.of[not_finite] = 1;
      return;
    }
    if (walls.part_in_reach(stride.displacement, (walls.moves() ? 0.5 : 1.0) * walls.longest_path) < 1)
      continue;
    const Touch touch = first_touch_along(drift, particle, {stride.displacement, duration}, contacts.touches);
    if (stride.is_too_long && touch.fraction > 0.5) continue;
    if (!touch.exists()) {
      if (contacts.touches.count == 0 && may_dip(drift, particle, stride, contacts.touches)) continue;
      if (stride.reaction.slips && particle.contact == WallContact::resting)
        particle.contact = WallContact::sliding;
      return take_stride(drift, particle, stride, contacts.touches.each[0]);
    }

    RelaxingValue<Vec3> velocity = particle.motion.velocity;  // with the walls' mean force
    velocity.tendency.rate +=
        1.0 / (square(duration) * TimeInterval{duration, exponential}.weights(velocity.tendency.decay).phi2) *
        stride.reaction.displacement;
    const TouchPlane plane(mesh_of(drift), touch, particle.sphere.time + touch.fraction * duration);
    const double approach =
        plane.distance(particle.sphere.time, particle.sphere.centre, velocity.value).approach;
    if (approach > 0 && touch.fraction < 1e-9) {
      particle.sphere.centre = touch.centre - lesser(touch.gap, 0.0) * touch.normal;
      return hit(drift, particle, touch);
    }
    if (++shortenings == 3 && lands_at_once(drift, particle, contacts.touches)) return;

    const double time = plane.time_to_reach(particle.sphere, velocity, {duration, exponential});
    if (touch.fraction > 1 - 1e-5) {
      stride.duration = greater(time, (1 - 1e-5) * duration);
      stride.displacement = touch.centre - particle.sphere.centre;
      take_stride(drift, particle, stride, touch);
      if (particle.goes_on()) hit(drift, particle, touch);
      return;
    }
    // The next chord ends just past a flat wall, and farther past a curved one, for which the plane only
    // stood. On the way up from a bounce it ends near the top of the hop.
    const double beyond =
        touch.curvature.is_flat() ? 1e-9 : clamped(square(touch.fraction * duration / time - 1), 1e-9, 0.02);
    const double shorter = approach <= 0 ? 0.5 * time : (1 + beyond) * time;
    duration = 2.0 * (shorter < duration ? shorter : (1 + 1e-9) * touch.fraction * duration);
    if (!(duration > 0)) return;
  }
}

KH_NOINLINE void fly(const WallDrift& drift, NearWallParticle& particle, const Contacts& contacts,
                     double longest) {
  advance_to_hit(drift, particle, contacts, longest,
                 [&](double duration) { return free_stride(drift, particle, duration); });
}

KH_NOINLINE void rest(const WallDrift& drift, NearWallParticle& particle, const Contacts& contacts,
                      double longest) {
  for (int n = 0; n < contacts.touches.count; ++n) {
    const Touch& wall = contacts.touches.each[n];
    const Vec3 turning = wall.curvature.turning(particle.motion.velocity.value - wall.velocity, wall.normal);
    longest = lesser(longest, largest_turn / (norm(turning) + norm(wall.spin) + 1e-300));
  }
  advance_to_hit(drift, particle, contacts, longest,
                 [&](double duration) { return supported_stride(drift, particle, contacts, duration); });
}

KH_NOINLINE void press(const WallDrift& drift, NearWallParticle& particle, const Contacts& contacts,
                       double longest) {
  RelaxingValue<Vec3>& velocity = particle.motion.velocity;
  SoftPress springs[Touches::most];
  for (int n = 0; n < contacts.touches.count; ++n) {
    if (!contacts.is_spring[n]) continue;
    const Touch& wall = contacts.touches.each[n];
    springs[n] = {drift.group.wall_laws[wall.wall], particle.diameter,
                  drift.group.model.mass(particle.diameter), wall, NormalMotion::at(wall, velocity)};
    longest = lesser(longest, springs[n].longest_substep);
  }
  for (SoftPress& spring : springs) {
    if (spring.exists()) velocity.jump(spring.first_push(velocity.value, longest));
  }
  const Sphere start = particle.sphere;
  const double time_left = particle.time_left;
  if (contacts.springs < contacts.touches.count) {
    rest(drift, particle, contacts, longest);
  } else {
    fly(drift, particle, contacts, longest);
  }
  const Vec3 moved = particle.sphere.centre - start.centre,
             displacement =
                 moved - in_space(drift.environment.walls.periodicity.nearest_shift(in_plane(moved)));
  for (const SoftPress& spring : springs) {
    if (spring.exists())
      velocity.jump(spring.second_push(velocity.value, displacement, time_left - particle.time_left));
  }
  ++particle.soft_substeps;
}

}  // namespace
}  // namespace khamsin
