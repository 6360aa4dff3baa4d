#pragma once

#include "kernels/device/index_list.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// Room for the hits of all groups. A particle that finds it full waits where it is, and is counted as
/// waiting.
struct ImpactLog {
  DeviceView<Impact> slots;
  DeviceView<Index> claimed;
};

// The first half of a step moves each particle from its own clock to `time`, locates it, and counts those
// that now belong to other ranks. It needs no gas.

/// Those that no wall is near. It lists the rest.
void drift_freely(const ParticleEnvironment& environment, const GroupContext& group, double time,
                  const IndexList& near_wall);
/// The rest, through any hits.
void drift_among_walls(const ParticleEnvironment& environment, const GroupContext& group,
                       const ImpactLog& log, double time, const IndexList& near_wall);

}  // namespace khamsin
