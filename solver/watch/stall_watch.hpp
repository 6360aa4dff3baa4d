// Ends the process if the run stops making progress. It has a thread of its own, since a rank that waits for
// a stalled one never comes back from MPI.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "kernels/device/phase.hpp"

namespace khamsin {

enum class Activity { stepping, writing };

class StallWatch {
 public:
  /// `seconds_left` are those of the walltime.
  StallWatch(double seconds_left, int rank);
  ~StallWatch();
  StallWatch(const StallWatch&) = delete;
  StallWatch& operator=(const StallWatch&) = delete;

  /// What the rank did before has ended.
  void begin(Activity activity);

 private:
  void watch();
  double patience() const;

  double seconds_left_;
  int rank_;
  Stopwatch since_start_, since_activity_;
  Activity activity_ = Activity::writing;
  double longest_step_ = 0, longest_writing_ = 0;
  /// It counts the thread's own looks, so the time for which a scheduler suspends the job is left out.
  double waited_ = 0;
  bool is_done_ = false;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::thread thread_;
};

}  // namespace khamsin
