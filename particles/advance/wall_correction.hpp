#pragma once

#include "particles/tracking/environment.hpp"

namespace khamsin {

/// After the kick: applies the `corrections` of position that a wall might be in the way of, and lets the
/// walls on which particles rest answer the kick. `corrections` has a vector for each particle.
void correct_among_walls(const ParticleEnvironment& environment, const GroupContext& group,
                         FieldsView corrections, double step, Index step_number);

}  // namespace khamsin
