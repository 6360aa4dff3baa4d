#pragma once

#include <nlohmann/json_fwd.hpp>

#include "solver/output/recorder.hpp"

namespace khamsin {

/// From the slowest rank's wall time. Zero where nothing was timed.
struct Speed {
  double ns_per_point_stage = 0, ns_per_particle_step = 0;
  double particle_imbalance = 1;  ///< the fullest rank's particle steps over the mean
};

/// A summary of only why the run has stopped, which is all that a job script needs. One rank calls it.
void write_stop_notice(const Path& folder, const std::string& stop_reason);

// Both are collective.

Speed measure_speed(const Simulation& simulation, const StepTimes& since = {});
/// The root gets the whole summary back.
nlohmann::ordered_json write_summary(Simulation& simulation, const std::vector<RecorderPointer>& recorders,
                                     const std::string& status, const Path& folder,
                                     const std::vector<std::string>& changes,
                                     const std::vector<std::string>& warnings,
                                     const std::string& stop_reason = "");

}  // namespace khamsin
