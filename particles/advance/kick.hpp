#pragma once

#include "particles/tracking/environment.hpp"

namespace khamsin {

// Both keep the gas that they sample in `scratch`.

/// The second half of a step: samples the gas where the drift ended, and corrects the particle.
/// With two-way coupling it leaves what the particle took from the gas in its `transfer`.
void kick(const ParticleEnvironment& environment, const GroupContext& group, double step, Index step_number,
          DeviceBuffer<double>& scratch);

/// Gives particles that have only a position and a size their starting state, and their first tendencies.
/// Seeds are matched to the particles in order.
void start_motion(const ParticleEnvironment& environment, const GroupContext& fresh,
                  const StartingState& state, DeviceView<const Seed> seeds, DeviceBuffer<double>& scratch);

}  // namespace khamsin
