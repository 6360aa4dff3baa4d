#include "solver/commands/run_loop.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "grids/motion/rehearsal.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/host/launcher.hpp"
#include "solver/base/log.hpp"
#include "solver/output/closing_report.hpp"
#include "solver/output/field_snapshots.hpp"
#include "solver/output/files/grid_files.hpp"
#include "solver/output/files/run_folder.hpp"
#include "solver/output/means/planes.hpp"
#include "solver/output/summary.hpp"
#include "solver/restart/checkpoints.hpp"
#include "solver/watch/blow_up.hpp"
#include "solver/watch/divergence_advice.hpp"
#include "solver/watch/flow_watch.hpp"
#include "solver/watch/law_ranges.hpp"
#include "solver/watch/missed_aims.hpp"
#include "solver/watch/stall_watch.hpp"
#include "solver/watch/step_watch.hpp"
#include "solver/watch/stop_request.hpp"

namespace khamsin {
namespace {

constexpr double seconds_between_reports = 5;

std::string clock_time(double seconds) {
  const auto whole = static_cast<Index>(std::min(seconds, 1e12));
  return fmt::format("{}:{:02d}:{:02d}", whole / 3600, whole / 60 % 60, whole % 60);
}

class Run {
 public:
  Run(const RunOptions& options, Simulation& simulation, CaseRecord& case_record, Warnings& warnings,
      const Path& folder)
      : options_(options),
        warnings_(warnings),
        case_record_(case_record),
        simulation_(simulation),
        ranks_(simulation.communicator()),
        folder_(folder),
        end_(simulation.setup().time.end),
        test_planes_(plane_test(simulation.setup(), simulation.domain())),
        stop_requests_(folder, ranks_.is_root()),
        checkpoint_schedule_(simulation.setup().output.checkpoint_every),
        checkpoints_(simulation, folder, [this](Archive& archive) { save_or_load(archive); }) {
    for (const auto make :
         {make_history, make_probes, make_trajectories, make_statistics, make_phase_averages, make_impacts,
          make_particle_snapshots, make_field_snapshots}) {
      if (RecorderPointer recorder = make(simulation, folder)) recorders_.push_back(std::move(recorder));
    }
    for (const OutputSettings::Slice& slice : simulation.setup().output.slices)
      recorders_.push_back(make_slice(simulation, slice, folder));
  }

  bool carry_out(const Path& earlier_shape) {
    StallWatch stall_watch(walltime_ - options_.since_launch.seconds(), ranks_.rank());
    begin(earlier_shape);
    while (simulation_.time() < end_ && stop_ == StopReason::none) {
      const double cfl = simulation_.cfl();
      stall_watch.begin(Activity::stepping);
      try {
        simulation_.advance_towards(next_target_time());
      } catch (const OverlapError& error) {
        motion_fault_ =
            describe_failed_motion(simulation_.domain(), end_, simulation_.plan().step, error.what());
        stop_ = StopReason::bad_overlap;
        break;
      }
      stall_watch.begin(Activity::writing);
      if (simulation_.has_diverged()) fail_as_diverged(cfl);
      record(simulation_.time() >= end_);
      const bool is_due_by_clock = agree_on_stop_and_progress();
      if (simulation_.time() >= end_) break;
      if ((checkpoint_schedule_.take(simulation_.time()) || is_due_by_clock) && stop_ == StopReason::none) {
        save_checkpoint();
        publish();
      }
    }
    stall_watch.begin(Activity::writing);
    finish();
    return simulation_.time() >= end_;
  }

 private:
  void begin(const Path& earlier_shape) {
    const Stopwatch loading;
    const bool resumes = checkpoints_.load();
    if (resumes) {
      checkpoint_seconds_ = loading.seconds();  // until one has been written
      log_line(ranks_,
               fmt::format("resuming from {} at time {:.6g}", checkpoints_.newest(), simulation_.time()));
      saved_step_ = simulation_.steps();
      if (case_record_.has_changed("flow.")) step_watch_.forget();
      if (case_record_.has_changed("blocks.")) simulation_.gas().mass_budget().forget();
    } else {
      if (earlier_shape.empty()) {
        refuse_to_overwrite();
      } else {
        read_last_checkpoint(earlier_shape, ranks_,
                             [&](Archive& archive) { simulation_.take_over_particles(archive); });
      }
      simulation_.start();
      if (simulation_.gas().abrupt_start().needs_guards() && !simulation_.setup().flow.shocks)
        log_line(ranks_,
                 "note: the gas starts abruptly, so jumps from point to point are damped while they last");
    }
    if (simulation_.domain().frames.any_moves())
      spot_check_motion(simulation_.domain(), end_, simulation_.plan().step, test_planes_);
    if (simulation_.cfl() > 1.25 && !simulation_.setup().flow.frozen) {
      warnings_.give(
          {fmt::format("the step has a CFL number of {:.3g}, and the scheme is stable up to about 1.23",
                       simulation_.cfl())});
    }
    if (ranks_.is_root()) {
      for (const char* stale : {"summary.json", "diverged.xdmf", "diverged.h5"})
        std::filesystem::remove(folder_ / stale);
    }
    if (resumes && simulation_.time() >= end_) {
      if (!simulation_.setup().wear)
        log_line(ranks_,
                 "nothing was run, since the run has already reached its end. Raise time.end to go on");
    } else {
      case_record_.write(simulation_.time(), ranks_);
    }
    if (!resumes) start_output();
    reported_time_ = simulation_.time();
  }

  void refuse_to_overwrite() const {
    // A run that ended of its own accord left a checkpoint, unless it diverged first.
    const bool lost_checkpoints = exists(folder_ / "summary.json") && !exists(folder_ / "diverged.h5");
    const bool has_other_case = !options_.resume && !options_.overwrite && exists(folder_ / "case.yaml") &&
                                !case_record_.is_case_file_in_folder();
    if (ranks_.sum(ranks_.is_root() && (lost_checkpoints || has_other_case) ? 1 : 0) == 0) return;
    throw InputError(
        "{}: this folder has {}, which a new start would overwrite. Choose another with --output",
        folder_.string(), lost_checkpoints ? "a run without its checkpoints" : "another case.yaml");
  }

  void start_output() {
    if (ranks_.is_root()) {  // a run that died before its first checkpoint may have left these
      for (const char* stem : {"fields", "particles", "phase"}) remove_numbered_files(folder_, stem, 0);
      std::filesystem::remove(folder_ / "impacts.h5");
      remove_meshes(folder_);
    }
    write_grid(simulation_.domain(), folder_, ranks_);
    checkpoint_schedule_.take(simulation_.time());
    record(simulation_.time() >= end_);
  }

  void finish() {
    // A stopped run's last state is written after its checkpoint, so that resuming takes it back.
    const bool is_finished = simulation_.time() >= end_;
    if (is_finished) record(true);
    if (saved_step_ != simulation_.steps()) save_checkpoint();
    if (!is_finished && ranks_.is_root()) write_stop_notice(folder_, name_of(stop_));
    publish();
    if (!is_finished) record(true);
    const nlohmann::ordered_json summary =
        summarise(is_finished ? "finished" : "stopped", is_finished ? "" : name_of(stop_));
    stop_requests_.remove_file(is_finished);
    for (const std::string& line :
         closing_report(summary, simulation_.setup().scales, simulation_.setup().span))
      log_line(ranks_, line);
    log_line(ranks_,
             fmt::format("{} at time {} after {} steps, in {}{}", is_finished ? "finished" : "stopped",
                         describe_time(simulation_.time(), simulation_.setup().scales), simulation_.steps(),
                         clock_time(options_.since_launch.seconds()),
                         is_finished ? "" : ". Continue with --resume"));
    const std::string fault = stop_ == StopReason::step_collapse ? step_watch_.report()
                              : stop_ == StopReason::bad_overlap ? motion_fault_
                                                                 : output_fault();
    if (ranks_.sum(ranks_.is_root() && !fault.empty() ? 1 : 0) > 0) throw RunError("{}", fault);
  }

  std::string output_fault() const {
    for (const RecorderPointer& recorder : recorders_) {
      if (!recorder->fault().empty()) return recorder->fault();
    }
    return "";
  }

  double next_target_time() const {
    const double time = simulation_.time(), step = simulation_.plan().step;
    double target_time = end_;
    for (const RecorderPointer& recorder : recorders_)
      target_time = std::min(target_time, recorder->target_time(time, step));
    return end_ - target_time < 1e-6 * step ? end_ : target_time;
  }

  void record(bool is_last) {
    for (const RecorderPointer& recorder : recorders_) recorder->record(is_last);
    flow_watch_.look(is_last);
    warnings_.give(flow_watch_.warnings());
  }

  void save_checkpoint() {
    const Stopwatch watch;
    for (const RecorderPointer& recorder : recorders_) recorder->flush();
    checkpoints_.save();
    saved_step_ = simulation_.steps();
    checkpoint_seconds_ = watch.seconds();
    since_checkpoint_ = {};
  }

  void publish() {
    for (const RecorderPointer& recorder : recorders_) recorder->publish();
  }

  void save_or_load(Archive& archive) {
    simulation_.save_or_load(archive);
    if (archive.is_loading())
      case_record_.refuse_if_over(simulation_.time());  // before any file is taken back
    checkpoint_schedule_.save_or_load(archive, "output/checkpoint");
    step_watch_.save_or_load(archive);
    for (const RecorderPointer& recorder : recorders_) recorder->save_or_load(archive);
  }

  /// The ranks agree whether to report progress and whether to stop. Returns whether the clock calls for a
  /// checkpoint.
  bool agree_on_stop_and_progress() {
    const StepTimes& cost = simulation_.cost();
    const double step_seconds = (cost.gas_seconds + cost.particle_seconds) / static_cast<double>(cost.steps);
    const bool is_late =
        options_.since_launch.seconds() + step_seconds + 2 * checkpoint_seconds_ >= walltime_;
    const bool has_collapsed = simulation_.time() < end_ && step_watch_.has_collapsed(simulation_);
    const StopReason own = std::max({stop_requests_.poll(), is_late ? StopReason::walltime : StopReason::none,
                                     output_fault().empty() ? StopReason::none : StopReason::bad_output,
                                     has_collapsed ? StopReason::step_collapse : StopReason::none});
    std::array<double, 3> flags{static_cast<double>(own), since_report_.seconds(),
                                since_checkpoint_.seconds()};
    ranks_.max(flags);
    if (flags[1] >= seconds_between_reports || simulation_.time() >= end_) report_progress(flags[1]);
    stop_ = static_cast<StopReason>(static_cast<int>(flags[0]));
    return flags[2] >= 60 * simulation_.setup().output.checkpoint_minutes;
  }

  void report_progress(double seconds) {
    const Speed speed = measure_speed(simulation_, reported_cost_);
    const double time = simulation_.time();
    std::string line = fmt::format(
        "step {}  time {} ({:.0f}%)  dt {:.3e}  left {}  {:.1f} ns/point/stage", simulation_.steps(),
        describe_time(time, simulation_.setup().scales), 100 * time / end_, simulation_.last_step(),
        clock_time(seconds * (end_ - time) / (time - reported_time_)), speed.ns_per_point_stage);
    if (std::ranges::max(simulation_.plan().substeps) > 1)
      line += "  substeps " + describe_substeps(simulation_.plan(), simulation_.domain().blocks);
    if (speed.ns_per_particle_step > 0)
      line += fmt::format("  {} particles  {:.0f} ns/particle/step", ranks_.sum(simulation_.cloud().alive()),
                          speed.ns_per_particle_step);
    if (speed.ns_per_particle_step > 0 && ranks_.size() > 1)
      line += fmt::format("  imbalance {:.2f}", speed.particle_imbalance);
    log_line(ranks_, line);
    warnings_.give(range_warnings());
    reported_cost_ = simulation_.cost();
    reported_time_ = time;
    since_report_ = {};
  }

  /// Of laws that have been used beyond them.
  std::vector<std::string> range_warnings() {
    std::set<std::string> warnings = law_range_warnings(simulation_);
    for (const RecorderPointer& recorder : recorders_) warnings.merge(recorder->warnings());
    return {warnings.begin(), warnings.end()};
  }

  /// Gives the last warnings, and writes summary.json with them all.
  nlohmann::ordered_json summarise(const std::string& status, const std::string& stop_reason = "") {
    std::vector<std::string> all = flow_watch_.warnings();
    std::ranges::copy(range_warnings(), std::back_inserter(all));
    std::ranges::copy(missed_aims(simulation_), std::back_inserter(all));
    warnings_.give(all);
    if (warnings_.held_back() > 0)
      log_line(
          ranks_,
          "note: some warnings have since come to hold for other groups too. summary.json lists them all");
    return write_summary(simulation_, recorders_, status, folder_, case_record_.history(), all, stop_reason);
  }

  [[noreturn]] void fail_as_diverged(double last_cfl) {
    const GasPoint point = worst_point(simulation_);
    write_diverged_field(simulation_, folder_);
    for (const RecorderPointer& recorder : recorders_) recorder->flush();
    publish();
    summarise("diverged");
    throw RunError("{}. {} Open {} to see it{}", describe_blow_up(simulation_, point),
                   advice_on_divergence(simulation_, point, {last_cfl, flow_watch_.has_seen_shock()}),
                   (folder_ / "diverged.xdmf").string(),
                   checkpoints_.newest().empty() ? "" : "; --resume goes back to " + checkpoints_.newest());
  }

  const RunOptions& options_;
  Warnings& warnings_;
  CaseRecord& case_record_;
  Simulation& simulation_;
  const Communicator& ranks_;
  Path folder_;
  double end_;
  /// A minute of the job is left for the last output and the resubmission.
  double walltime_ =
      std::min(options_.walltime, options_.since_launch.seconds() + launcher::seconds_left_in_job() - 60);
  DomainTest test_planes_;
  std::vector<RecorderPointer> recorders_;
  StepWatch step_watch_;
  FlowWatch flow_watch_{simulation_};
  StopRequests stop_requests_;
  StopReason stop_ = StopReason::none;
  Schedule checkpoint_schedule_;
  Checkpoints checkpoints_;
  std::string motion_fault_;
  Index saved_step_ = -1;
  double checkpoint_seconds_ = 0;
  Stopwatch since_report_, since_checkpoint_;
  StepTimes reported_cost_;
  double reported_time_ = 0;
};

}  // namespace

bool run_to_end(const RunOptions& options, Simulation& simulation, CaseRecord& case_record,
                Warnings& warnings, const Path& folder, const Path& earlier_shape) {
  return Run(options, simulation, case_record, warnings, folder).carry_out(earlier_shape);
}

}  // namespace khamsin
