// Each kind of output is a recorder, which the run loop calls after every step.
#pragma once

#include <memory>
#include <set>

#include "solver/output/files/files.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

/// Times at the multiples of an interval. An interval of 0 means every step.
class Schedule {
 public:
  explicit Schedule(double interval) : interval_(interval) {}

  /// The first multiple after `time`.
  double after(double time) const {
    return interval_ == 0 ? time : (std::floor(time / interval_ + slack) + 1) * interval_;
  }
  /// Whether to record now, which it then takes as done. The first call says yes, and no time is taken twice.
  bool take(double time, bool insist = false) {
    const bool is_due =
        last_ < 0 ||
        (time > last_ && (insist || (std::isfinite(interval_) && time >= after(last_) - slack * interval_)));
    if (is_due) last_ = time;
    return is_due;
  }
  /// Where a step should end, unless that would make the steps shorter throughout.
  double target_time(double time, double step) const {
    return interval_ < step * (1 - 1e-6) ? HUGE_VAL : after(time);
  }
  void save_or_load(Archive& archive, const std::string& name) {
    if (archive.has(name)) archive.numbers(name, last_);
  }

 private:
  static constexpr double slack = 1e-7;  ///< of an interval, for round-off in the clock
  double interval_, last_ = -1;
};

/// All ranks make every call.
class Recorder {
 public:
  virtual ~Recorder() = default;

  /// After a step. No recorder depends on another, so their order does not matter.
  virtual void record(bool is_last) = 0;
  /// The next time on which a step must end.
  virtual double target_time(double /*time*/, double /*step*/) const { return HUGE_VAL; }
  /// Brings the files up to date that a checkpoint counts on.
  virtual void flush() {}
  /// Writes the files that can be made again from a checkpoint, and so come after it.
  virtual void publish() {}
  /// On the root: why the run should stop, with a checkpoint, until the user has mended the case. Usually
  /// empty.
  virtual std::string fault() const { return ""; }
  /// On the root: all that the user should have been told by now.
  virtual std::set<std::string> warnings() const { return {}; }
  /// What it adds to summary.json, under paths such as /cascade/turning.
  virtual Figures figures() const { return {}; }
  /// Loading also takes its files back to how they were at the checkpoint.
  virtual void save_or_load(Archive& archive) = 0;
};

using RecorderPointer = std::unique_ptr<Recorder>;

RecorderPointer make_history(Simulation& simulation, const Path& folder);
RecorderPointer make_probes(Simulation& simulation, const Path& folder);
RecorderPointer make_trajectories(Simulation& simulation, const Path& folder);
RecorderPointer make_statistics(Simulation& simulation, const Path& folder);
RecorderPointer make_phase_averages(Simulation& simulation, const Path& folder);
RecorderPointer make_impacts(Simulation& simulation, const Path& folder);
RecorderPointer make_particle_snapshots(Simulation& simulation, const Path& folder);
RecorderPointer make_field_snapshots(Simulation& simulation, const Path& folder);
RecorderPointer make_slice(Simulation& simulation, const OutputSettings::Slice& settings, const Path& folder);

/// Throws if one meets no gas.
void check_slices(const Case& setup, const Domain& domain);
/// Throws if one is not in the gas at the start.
void check_probes(const Case& setup, const Domain& domain);

}  // namespace khamsin
