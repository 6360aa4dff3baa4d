#include "solver/watch/stall_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>

namespace khamsin {
namespace {

constexpr std::chrono::duration<double> between_looks(0.5);

}  // namespace

StallWatch::StallWatch(double seconds_left, int rank)
    : seconds_left_(seconds_left),
      rank_(rank),
      may_warn_(rank < 2),  // two, as either may be the stalled one
      ticker_(between_looks, [this] { look(); }) {}

void StallWatch::begin(Activity activity) {
  const std::lock_guard lock(mutex_);
  double& longest = activity_ == Activity::stepping ? longest_step_ : longest_writing_;
  longest = std::max(longest, since_activity_.seconds());
  activity_ = activity;
  since_activity_ = {};
  waited_ = 0;
}

double StallWatch::patience() const {
  const char* const given = std::getenv("KHAMSIN_STALL_SECONDS");
  const double least = given != nullptr && std::atof(given) > 0 ? std::atof(given) : 600;
  // A first step, or a first checkpoint, has nothing to be compared with. Neither may be cut short.
  if (activity_ == Activity::writing || longest_step_ == 0) return std::max(6 * least, 10 * longest_writing_);
  // Another rank may still be at its output, which this one has left.
  const double longest = std::max(longest_step_, longest_writing_);
  return std::max(since_start_.seconds() > seconds_left_ ? least / 20 : least, 10 * longest);
}

void StallWatch::look() {
  const std::lock_guard lock(mutex_);
  waited_ += between_looks.count();
  if (may_warn_ && since_start_.seconds() > 1.01 * std::max(seconds_left_, 0.0) + 5) {
    may_warn_ = false;
    std::fputs(
        "warning: --walltime has passed, and the run is still in a step or a write. If it does not stop, a "
        "rank or the file system has stalled\n",
        stderr);
  }
  if (waited_ <= patience()) return;
  fmt::print(
      stderr,
      "khamsin: rank {} has been in one {} for {:.0f} s, so a rank, the network or the file system has "
      "stalled. Continue from the last checkpoint with --resume. If it was only slow, raise "
      "KHAMSIN_STALL_SECONDS from its default of 600\n",
      rank_, activity_ == Activity::stepping ? "step" : "round of output", waited_);
  std::_Exit(1);
}

}  // namespace khamsin
