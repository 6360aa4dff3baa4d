// The first half of a step moves each particle from its own clock to the step's end, locates it, and counts
// those that now belong to other ranks.
#pragma once

#include "kernels/device/index_list.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// Room for the hits of all groups. A particle that finds it full withdraws its hits of this step, stays as
/// it was, and is counted as waiting.
struct ImpactLog {
  DeviceView<Impact> slots;
  DeviceView<Index> claimed;
};

/// What a collision does to one of its particles.
struct Impulse {
  double time;
  Vec3 velocity, spin;
  Index earlier;  ///< as in `Impulses::last`
};

/// Those of one step. Empty without collisions.
struct Impulses {
  DeviceView<const Impulse> all;
  DeviceView<const Index> last;  ///< for each particle of the group, counted from 1; 0 if it has none
};

/// Those that no wall is near, and that do not collide. It lists the rest.
void drift_freely(const ParticleEnvironment& environment, const GroupContext& group, double time,
                  const IndexList& near_wall);
/// The rest, through their hits, collisions and Brownian motion.
void drift_among_walls(const ParticleEnvironment& environment, const GroupContext& group,
                       const ImpactLog& log, const Impulses& impulses, double time, Index step_number,
                       const IndexList& near_wall);

}  // namespace khamsin
