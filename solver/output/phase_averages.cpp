// Statistics at fixed phases of a period. A step ends on each, so that a sample is not smeared over a bin.
#include "solver/output/files/xdmf.hpp"
#include "solver/output/means/volume_sums.hpp"
#include "solver/output/recorder.hpp"

namespace khamsin {
namespace {

class PhaseAverages : public Recorder {
 public:
  PhaseAverages(Simulation& simulation, double start, const StatisticsSettings::Phases& phases, Path folder)
      : simulation_(simulation),
        folder_(std::move(folder)),
        start_(start),
        interval_(phases.period / phases.count),
        schedule_(interval_) {
    sums_.reserve(phases.count);
    for (int phase = 0; phase < phases.count; ++phase) sums_.emplace_back(simulation);
  }

  double target_time(double time, double /*step*/) const override {
    return schedule_.after(greater(time, start_ - interval_ * 1e-3));
  }

  void record(bool /*is_last*/) override {
    const double time = simulation_.time(), number = std::round(time / interval_);
    const bool is_on_phase = std::abs(time / interval_ - number) < 1e-6;
    if (!is_on_phase || time < start_ - interval_ * 1e-3 || !schedule_.take(time)) return;
    sums_[static_cast<Index>(number) % size_of(sums_)].add_sample(simulation_.gas().differentiate(), 1);
  }

  void publish() override {
    xdmf::Series series(simulation_.domain().blocks);
    for (Index phase = 0; phase < size_of(sums_); ++phase) {
      if (sums_[phase].samples() == 0) continue;
      series.add(static_cast<double>(phase) * interval_, phase,
                 write_phase(simulation_, sums_[phase].averages(), phase, folder_));
    }
    if (simulation_.communicator().is_root() && !series.is_empty())
      write_text_file(folder_ / "phases.xdmf", series.text());
  }

  /// Other phases, or a new start that is still to come, begin the averages afresh.
  void save_or_load(Archive& archive) override {
    if (archive.is_loading() && simulation_.communicator().is_root()) {
      remove_numbered_files(folder_, "phase", 0);
      std::filesystem::remove(folder_ / "phases.xdmf");
    }
    if (!archive.has("phases/settings")) return;
    double start = start_, interval = interval_;
    Index count = size_of(sums_);
    archive.numbers("phases/settings", start, interval, count);
    if (interval != interval_ || count != size_of(sums_) || (start != start_ && start_ >= simulation_.time()))
      return;
    schedule_.save_or_load(archive, "phases/last");
    for (Index phase = 0; phase < count; ++phase)
      sums_[phase].save_or_load(archive, "phases/" + std::to_string(phase));
    if (archive.is_loading()) publish();
  }

 private:
  Simulation& simulation_;
  Path folder_;
  double start_, interval_;
  Schedule schedule_;
  std::vector<VolumeSums> sums_;
};

}  // namespace

RecorderPointer make_phase_averages(Simulation& simulation, const Path& folder) {
  const std::optional<StatisticsSettings>& settings = simulation.setup().statistics;
  if (!settings || !settings->phases) return nullptr;
  return std::make_unique<PhaseAverages>(simulation, settings->start, *settings->phases, folder);
}

}  // namespace khamsin
