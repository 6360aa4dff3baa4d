// A gas that starts fast against a wall, or with a jump in its pressure, is far from resolved in its first
// steps, and speeds up within a step.
#pragma once

#include "solver/flow/diagnostics/extremes.hpp"

namespace khamsin {

class AbruptStart {
 public:
  /// Collective, for the initial state.
  void measure(Extremes& extremes, const GasProperties& gas) {
    mach_jump_ = std::max(extremes.largest(BoundaryMeasure::mach_against_wall).value,
                          extremes.largest(VolumeMeasure::pressure_jump).value / gas.gamma);
  }
  void count_step() { ++steps_; }

  /// Whether the next step needs the guards that come with shock capturing.
  bool needs_guards() const { return mach_jump_ > 0.2 && steps_ < 200; }
  /// The factor by which the step rates are raised.
  double rate_margin() const {
    return mach_jump_ > 0.5 && steps_ < 32 ? std::max(16 / (1 + steps_), 2.0) : 1;
  }

  void save_or_load(Archive& archive) {
    if (archive.has("gas/abrupt_start")) archive.numbers("gas/abrupt_start", mach_jump_, steps_);
  }

 private:
  double mach_jump_ = 0;  ///< the largest sudden change of velocity, over the speed of sound
  double steps_ = 0;
};

}  // namespace khamsin
