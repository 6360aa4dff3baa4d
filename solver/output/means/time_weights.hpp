// The weights of samples that are unevenly spaced in time.
#pragma once

#include "solver/base/archive.hpp"

namespace khamsin {

/// Each sample stands for the time from halfway to the one before it until halfway to the next. Even samples
/// so have a weight of 1.
class TimeWeights {
 public:
  /// Of a sample at `time`, whose successor is expected after `interval`. The next weight makes up for an
  /// error in that.
  double next(double time, double interval) {
    if (unit_ == 0) *this = {interval, time - interval / 2};
    const double length = greater(time + interval / 2 - covered_until_, 1e-3 * interval);
    covered_until_ += length;
    return length / unit_;
  }

  /// Checkpoints before format 3 have even weights, of samples that were this far apart until `last_time`.
  void save_or_load(Archive& archive, const std::string& name, double interval, double last_time) {
    if (archive.has(name)) return archive.numbers(name, unit_, covered_until_);
    *this = {interval, last_time + interval / 2};
  }

  TimeWeights() = default;

 private:
  TimeWeights(double unit, double covered_until) : unit_(unit), covered_until_(covered_until) {}

  double unit_ = 0, covered_until_ = 0;
};

}  // namespace khamsin
