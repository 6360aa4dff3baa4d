// The ways in which a user or a scheduler asks a run to stop with a checkpoint.
#pragma once

#include <filesystem>
#include <optional>

#include "kernels/device/phase.hpp"

namespace khamsin {

/// If several hold, the later one counts: job scripts resubmit a run only after the first two.
enum class StopReason { none, walltime, signal, stop_file, bad_output, step_collapse, bad_overlap };

/// As summary.json has it.
const char* name_of(StopReason reason);

/// From now on SIGTERM, SIGUSR1 and SIGINT only ask for a clean stop.
void catch_stop_signals();

class StopRequests {
 public:
  /// One rank should watch for the file STOP in the folder.
  StopRequests(const std::filesystem::path& folder, bool watches_file);

  /// What this rank has been asked.
  StopReason poll();
  /// Once the run has ended. A file that came too late for an unfinished run is left to stop its next job.
  void remove_file(bool is_finished) const;

 private:
  std::filesystem::path file_;
  bool watches_file_, has_seen_file_ = false;
  std::optional<Stopwatch> since_look_;
};

}  // namespace khamsin
