// All groups' particles as one set of spheres, followed by the ghosts: copies of other ranks' spheres nearby.
#pragma once

#include "kernels/device/launch.cuh"
#include "particles/collisions/collisions.hpp"
#include "particles/collisions/warped_flight.hpp"

namespace khamsin {

struct Spheres {
  DeviceView<const CollidingGroup> groups;
  Index own;
  DeviceView<Flight> flights;
  DeviceView<SphereState> states;  ///< filled only where they are needed
  DeviceView<Index>
      marks;  ///< `has_state`, plus `is_candidate` for each time that it was found to meet another
  DeviceView<FoundSpheres> found;
  IndexList candidates;  ///< the own spheres that may collide
  CollisionExtents* extents;
  TimeInterval step;
  double end_time;
  DeviceView<Index> last_impulses;  ///< as `Impulses::last`
  WarpView<Memory::device> warp;

  enum Mark { has_state = 1, is_candidate = 2 };

  KH_INLINE const CollidingGroup& group_of(Index n) const {
    Index group = groups.size - 1;
    while (groups[group].first > n) --group;
    return groups[group];
  }

  KH_INLINE double time_at(double fraction) const { return end_time - (1.0 - fraction) * step.length; }

  KH_INLINE FlightSpace space() const { return {warp, time_at(0), end_time}; }
  /// The real one, of an own sphere.
  KH_INLINE double radius(Index n) const {
    if (!warp.exists()) return flights[n].radius;
    return 0.5 * group_of(n).context.particles(Columns::diameter, n - group_of(n).first);
  }

  KH_INLINE void load_state(Index n) const {
    const CollidingGroup& group = group_of(n);
    const ParticlesView& particles = group.context.particles;
    const Index slot = n - group.first;
    const ParticleMotion<true> motion = ParticleMotion<true>::load(particles, slot);
    states[n] = {motion.velocity.value,
                 motion.spin.value,
                 group.context.model.mass(2.0 * radius(n)),
                 radius(n),
                 step.length * step.weights(motion.velocity.tendency.decay).phi1,
                 static_cast<Index>(particles(Columns::id, slot)) * groups.size + (&group - groups.data)};
    states[n].hits = group.context.hits(slot);
  }

  /// `other` is -1 for a wall. Many threads may do so at once. The state can be read from the next launch on.
  KH_INLINE void note_meeting(Index n, Index other) const {
    if (n >= own) return;
    const Index before = atomic_add(marks[n], is_candidate);
    if (before == 0) load_state(n);
    if (before < is_candidate) append(candidates, n);
    if (before / is_candidate < FoundSpheres::most) found[n].spheres[before / is_candidate] = other;
  }
};

// The flights' part, in flights.cu.

/// Plans each own sphere's flight up to its first wall, and raises the horizon.
void plan_flights(const ParticleEnvironment& environment, const Spheres& spheres);
/// For the candidates whose next event is a hit, and need not wait: turns their paths as the wall will.
void bounce_off_walls(const ParticleEnvironment& environment, const Spheres& spheres,
                      const IndexList& deflected, int round);
/// Finds the first wall on each of the new paths.
void find_next_walls(const ParticleEnvironment& environment, const Spheres& spheres,
                     const IndexList& deflected);

}  // namespace khamsin
