#pragma once

#include "particles/groups/settings.hpp"

namespace khamsin {

/// How far one step's feedback may serve to predict the next's. Particles that follow the gas within a step
/// give kicks, not a steady force, and extrapolating those is unstable.
struct FeedbackPrediction {
  double weight = 0;             ///< of the last step's rate that the gas's stages feel
  double shortest_response = 0;  ///< particles that respond faster are left out; 0 if there are none
};

/// `longest_step` is what the next step may be, even if this one was shortened.
inline FeedbackPrediction plan_prediction(const ParticleSettings& particles, const GasProperties& gas,
                                          double step, double longest_step) {
  if (!particles.two_way) return {};
  double fastest = HUGE_VAL, slowest = 0;
  for (const GroupSettings& group : particles.groups) {
    if (group.model.tracer) continue;
    fastest = lesser(fastest, group.model.fastest_response(group.smallest_diameter, gas));
    slowest = greater(slowest, group.model.fastest_response(group.largest_diameter, gas));
  }
  const double stiff_below = 2 * longest_step;
  return {std::exp(-square(step / slowest)), fastest < stiff_below ? stiff_below : 0};
}

}  // namespace khamsin
