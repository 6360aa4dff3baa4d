// Where a sick run's trouble is, for the user.
#pragma once

#include "solver/flow/equations/step_limit.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

/// A point of the gas, and how it limits the step.
struct GasPoint : GridPoint {
  Primitive state;
  double rate = 0, inviscid_rate = 0;  ///< as `step_rate` gives them
};

/// Of a region's points, the unphysical one that is furthest gone, or else the solved one with the largest
/// rate.
GasPoint worst_point(const GasProperties& gas, const Domain& domain, const Region& region,
                     const RegionState& state, const EffectiveSpacings& spacings, SmoothingLengths lengths);

// The search for the point is collective, and its result is the root's.
GasPoint worst_point(Simulation& simulation);
std::string describe_blow_up(const Simulation& simulation, const GasPoint& point);
/// Where the step is limited, and the likely cause if it has collapsed.
std::string describe_step_limit(Simulation& simulation);

}  // namespace khamsin
