// Ends the process if the run stops making progress. It has a thread of its own, since a rank that waits for
// a stalled one never comes back from MPI.
#pragma once

#include "kernels/device/phase.hpp"
#include "kernels/host/ticker.hpp"

namespace khamsin {

enum class Activity { stepping, writing };

class StallWatch {
 public:
  /// `seconds_left` are those of the walltime.
  StallWatch(double seconds_left, int rank);

  /// What the rank did before has ended.
  void begin(Activity activity);

 private:
  void look();
  double patience() const;

  double seconds_left_;
  int rank_;
  bool may_warn_;
  Stopwatch since_start_, since_activity_;
  Activity activity_ = Activity::writing;
  double longest_step_ = 0, longest_writing_ = 0;
  /// It counts the thread's own looks, so the time for which a scheduler suspends the job is left out.
  double waited_ = 0;
  std::mutex mutex_;
  Ticker ticker_;
};

}  // namespace khamsin
