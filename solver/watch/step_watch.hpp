// A step that follows the CFL number can shrink without end while the gas stays finite, and the run then
// crawls.
#pragma once

#include "solver/simulation.hpp"

namespace khamsin {

class StepWatch {
 public:
  /// Collective, after each step. Warns once of a step that has fallen far, and returns whether it has
  /// collapsed.
  bool has_collapsed(Simulation& simulation);
  /// On the root, the message for the user once the step has collapsed.
  const std::string& report() const { return report_; }
  /// Drops the earlier steps, for a resumed run whose gas has other properties.
  void forget() { longest_step_ = 0; }
  void save_or_load(Archive& archive) {
    if (archive.has("clock_longest_step")) archive.numbers("clock_longest_step", longest_step_);
  }

 private:
  double longest_step_ = 0;
  bool has_warned_ = false;
  std::string report_;
};

}  // namespace khamsin
