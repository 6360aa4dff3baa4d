// A gas that starts fast against a wall, or with a shock, is far from resolved in its first
// steps, and speeds up within a step.
#pragma once

#include "solver/flow/diagnostics/extremes.hpp"

namespace khamsin {

class AbruptStart {
 public:
  /// Collective, for the initial state.
  void measure(Extremes& extremes, const FlowSettings& settings) {
    mach_jump_ = extremes.largest(BoundaryMeasure::mach_against_wall).value;
    if (settings.shocks)
      mach_jump_ =
          std::max(mach_jump_, extremes.largest(VolumeMeasure::pressure_jump).value / settings.gas.gamma);
  }
  void count_step() { ++steps_; }
  /// Collective. Keeps the guards on while there are jumps from point to point.
  void look_for_jumps(Extremes& extremes) {
    if (needs_guards() && extremes.largest(VolumeMeasure::pressure_jump).value > 0.1) last_jump_ = steps_;
  }

  /// Whether the next step needs the guards that come with shock capturing.
  bool needs_guards() const { return is_recent(last_jump_); }
  /// Whether the first jumps have had time to go. Those that a coarse grid keeps may never do so.
  bool has_passed() const { return !is_recent(0); }
  /// Whether jumps have lasted far longer than a start does.
  bool has_lasting_jumps() const { return needs_guards() && last_jump_ > 2000; }
  /// The factor by which the step rates are raised.
  double rate_margin() const {
    return mach_jump_ > 0.5 && steps_ < 32 ? std::max(16 / (1 + steps_), 2.0) : 1;
  }

  void save_or_load(Archive& archive) {
    if (archive.has("gas/abrupt_start")) archive.numbers("gas/abrupt_start", mach_jump_, steps_, last_jump_);
  }

 private:
  bool is_recent(double step) const { return mach_jump_ > 0.2 && steps_ < step + 200; }

  double mach_jump_ = 0;  ///< the largest sudden change of velocity, over the speed of sound
  double steps_ = 0, last_jump_ = 0;
};

}  // namespace khamsin
