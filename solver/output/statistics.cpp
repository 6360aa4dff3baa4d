// Takes the samples for the averages. Without any, the walls' loads and the planes are those of the last
// state.
#include "solver/output/means/budgets.hpp"
#include "solver/output/means/planes.hpp"
#include "solver/output/means/spectra.hpp"
#include "solver/output/means/time_weights.hpp"
#include "solver/output/means/volume_sums.hpp"
#include "solver/output/recorder.hpp"
#include "solver/output/walls/mean_torques.hpp"
#include "solver/output/walls/wall_loads.hpp"
#include "solver/output/walls/wall_surfaces.hpp"

namespace khamsin {
namespace {

/// What is averaged on walls and planes.
class SurfaceAverages {
 public:
  explicit SurfaceAverages(Simulation& simulation) : simulation_(simulation), walls_(simulation) {
    const std::optional<StatisticsSettings>& settings = simulation.setup().statistics;
    const Domain& domain = simulation.domain();
    if (!domain.span.is_averaged() && !wall_names(domain.blocks).empty()) surfaces_.emplace(simulation);
    if (domain.warp.is_annulus()) torques_.emplace(simulation);
    if (settings && !settings->planes.empty()) planes_.emplace(simulation, *settings);
  }

  const WallLoads& walls() const { return walls_; }
  Figures figures() const {
    Figures all = has_plane_samples() ? planes_->figures() : Figures{};
    if (torques_) std::ranges::copy(torques_->figures(), std::back_inserter(all));
    return all;
  }

  void add_sample(const BlockDerivatives& derivatives, double weight) {
    walls_.add_sample(derivatives, weight);
    if (surfaces_) surfaces_->add_sample(derivatives, weight);
    if (torques_) torques_->add_sample(derivatives, weight);
    if (planes_) planes_->add_sample(weight);
  }

  void write(const Path& folder, double total_weight, double time) {
    if (surfaces_) surfaces_->write(folder, total_weight, time, walls_.inflow_total_pressure());
    if (!simulation_.communicator().is_root()) return;
    // Means along a span that bends or twists would say little.
    if (!simulation_.domain().warp.exists()) walls_.write(folder, total_weight);
    if (has_plane_samples()) planes_->write(folder);
  }

  void save_or_load(Archive& archive) {
    walls_.save_or_load(archive);
    if (surfaces_) surfaces_->save_or_load(archive);
    if (torques_) torques_->save_or_load(archive);
    if (planes_) planes_->save_or_load(archive);
  }

 private:
  bool has_plane_samples() const { return planes_ && planes_->has_samples(); }

  Simulation& simulation_;
  WallLoads walls_;
  std::optional<SurfaceLoads> surfaces_;
  std::optional<MeanTorques> torques_;
  std::optional<Planes> planes_;
};

class LastState : public Recorder {
 public:
  LastState(Simulation& simulation, Path folder) : simulation_(simulation), folder_(std::move(folder)) {}

  void record(bool is_last) override {
    if (!is_last) return;
    SurfaceAverages last(simulation_);
    last.add_sample(simulation_.gas().differentiate(), 1);
    last.write(folder_, 1, simulation_.time());
    figures_ = last.figures();
  }
  Figures figures() const override { return figures_; }
  void save_or_load(Archive& /*archive*/) override {}

 private:
  Simulation& simulation_;
  Path folder_;
  Figures figures_;
};

class Statistics : public Recorder {
 public:
  Statistics(Simulation& simulation, const StatisticsSettings& settings, Path folder)
      : simulation_(simulation),
        folder_(std::move(folder)),
        start_(settings.start),
        schedule_(settings.every),
        volume_(simulation),
        surfaces_(simulation),
        last_state_(simulation, folder_) {
    if (settings.spectra) spectra_.emplace(simulation, *settings.spectra);
    if (!settings.budgets) return;
    for (int block = 0; block < count_of(simulation.domain().blocks); ++block)
      budgets_.emplace_back(simulation, block);
    simulation.gas().observe_filter([this](const GasPatch& patch, double sign) {
      budgets_[patch.grid().block()].add_filtered(patch.fields(), sign);
    });
  }
  ~Statistics() override { simulation_.gas().observe_filter({}); }
  Statistics(const Statistics&) = delete;
  Statistics& operator=(const Statistics&) = delete;

  void record(bool is_last) override {
    const double time = simulation_.time();
    if (time < start_ * (1 - 1e-12)) return last_state_.record(is_last);
    if (!schedule_.take(time)) return;
    const double step = simulation_.plan().step;
    const double weight =
        weights_.next(time, step * greater(std::ceil((schedule_.after(time) - time) / step - 1e-6), 1.0));
    for (BlockBudgets& of_block : budgets_) of_block.add_sample();
    if (spectra_) spectra_->add_sample(weight);
    const BlockDerivatives derivatives = simulation_.gas().differentiate();
    surfaces_.add_sample(derivatives, weight);
    volume_.add_sample(derivatives, weight);
  }

  Figures figures() const override {
    Figures all = volume_.samples() > 0 ? surfaces_.figures() : last_state_.figures();
    for (const BlockBudgets& of_block : budgets_)
      std::ranges::copy(of_block.figures(), std::back_inserter(all));
    return all;
  }

  void publish() override {
    if (volume_.samples() == 0) return;
    Averages averages = volume_.averages();
    averages.walls = surfaces_.walls().means(averages.total_weight);
    write_statistics(simulation_, averages, folder_);
    surfaces_.write(folder_, averages.total_weight, averages.last_time);
    for (BlockBudgets& of_block : budgets_) of_block.write(folder_);
    if (spectra_ && simulation_.communicator().is_root()) spectra_->write(folder_);
  }

  void save_or_load(Archive& archive) override {
    if (!archive.has("statistics/start")) return;
    double start = start_;
    archive.numbers("statistics/start", start);
    if (start != start_ && start_ >= simulation_.time())
      return;  // a new start, still to come, begins the averages afresh
    volume_.save_or_load(archive, "statistics");
    if (volume_.samples() == 0) return;
    schedule_.save_or_load(archive, "statistics/last");
    weights_.save_or_load(archive, "statistics/time_weights", volume_.mean_interval(), volume_.last_time());
    surfaces_.save_or_load(archive);
    for (BlockBudgets& of_block : budgets_) of_block.save_or_load(archive);
    if (spectra_) spectra_->save_or_load(archive);
  }

 private:
  Simulation& simulation_;
  Path folder_;
  double start_;
  Schedule schedule_;
  TimeWeights weights_;
  VolumeSums volume_;
  SurfaceAverages surfaces_;
  LastState last_state_;
  std::vector<BlockBudgets> budgets_;
  std::optional<Spectra> spectra_;
};

}  // namespace

RecorderPointer make_statistics(Simulation& simulation, const Path& folder) {
  const std::optional<StatisticsSettings>& settings = simulation.setup().statistics;
  if (settings) return std::make_unique<Statistics>(simulation, *settings, folder);
  return std::make_unique<LastState>(simulation, folder);
}

}  // namespace khamsin
