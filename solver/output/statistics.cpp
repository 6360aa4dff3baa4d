// Takes the samples for the averages. Without any, the walls' loads and the planes are those of the last
// state.
#include <algorithm>

#include "solver/output/averages.hpp"
#include "solver/output/planes.hpp"
#include "solver/output/recorder.hpp"
#include "solver/output/wall_loads.hpp"
#include "solver/output/wall_surfaces.hpp"

namespace khamsin {
namespace {

constexpr Index samples_between_checks = 256;

/// Each sum as two halves, which doubles hold exactly.
std::vector<double> halves_of(const std::vector<Index>& sums) {
  std::vector<double> halves;
  halves.reserve(2 * sums.size());
  for (const Index sum : sums)
    halves.insert(halves.end(), {static_cast<double>(sum >> 32), static_cast<double>(sum & 0xffffffff)});
  return halves;
}

std::vector<Index> from_halves(const std::vector<double>& halves) {
  std::vector<Index> sums;
  sums.reserve(halves.size() / 2);
  for (std::size_t n = 0; n < halves.size(); n += 2)
    sums.push_back(static_cast<Index>(halves[n]) * (Index{1} << 32) + static_cast<Index>(halves[n + 1]));
  return sums;
}

/// What is averaged on walls and planes.
class SurfaceAverages {
 public:
  explicit SurfaceAverages(Simulation& simulation) : simulation_(simulation), walls_(simulation) {
    const std::optional<StatisticsSettings>& settings = simulation.setup().statistics;
    if (simulation.domain().span.is_bounded()) surfaces_.emplace(simulation);
    if (settings && !settings->planes.empty()) planes_.emplace(simulation, *settings);
  }

  const WallLoads& walls() const { return walls_; }
  Figures figures() const { return has_plane_samples() ? planes_->figures() : Figures{}; }

  void add_sample(OutputInstant& now) {
    walls_.add_sample(now.gas_sample());
    if (surfaces_) surfaces_->add_sample();
    if (planes_) planes_->add_sample();
  }

  void write(const Path& folder, Index samples, double time) {
    if (surfaces_) surfaces_->write(folder, samples, time, walls_.inflow_total_pressure());
    if (!simulation_.communicator().is_root()) return;
    walls_.write(folder, samples);
    if (has_plane_samples()) planes_->write(folder);
  }

  void save_or_load(Archive& archive) {
    walls_.save_or_load(archive);
    if (surfaces_) surfaces_->save_or_load(archive);
    if (planes_) planes_->save_or_load(archive);
  }

 private:
  bool has_plane_samples() const { return planes_ && planes_->has_samples(); }

  Simulation& simulation_;
  WallLoads walls_;
  std::optional<SurfaceLoads> surfaces_;
  std::optional<Planes> planes_;
};

class LastState : public Recorder {
 public:
  explicit LastState(Path folder) : folder_(std::move(folder)) {}

  void record(OutputInstant& now) override {
    if (!now.is_last) return;
    SurfaceAverages last(now.simulation);
    last.add_sample(now);
    last.write(folder_, 1, now.simulation.time());
    figures_ = last.figures();
  }
  Figures figures() const override { return figures_; }
  void save_or_load(Archive& /*archive*/) override {}

 private:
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
        surfaces_(simulation),
        last_state_(folder_) {
    const Domain& domain = simulation.domain();
    for (int block = 0; block < count_of(domain.blocks); ++block) gas_.emplace_back(gas_slab(block).size());
    for (int group = 0; group < simulation.groups(); ++group)
      particles_.emplace_back(size_of(domain.composite.cell_uses) * domain.span.distinct_planes() *
                              ParticleMoment::count);
  }

  void record(OutputInstant& now) override {
    const double time = simulation_.time();
    if (time < start_ * (1 - 1e-12)) return last_state_.record(now);
    if (!schedule_.take(time)) return;
    surfaces_.add_sample(now);
    for (GasPatch* patch : simulation_.gas().patches())
      add_gas_moments(patch->fields(), patch->feedback_force(), gas_[patch->grid().block()].view());
    Cloud& cloud = simulation_.cloud();
    for (int group = 0; group < simulation_.groups(); ++group)
      add_particle_moments(cloud.environment(), cloud.context(group).particles, particles_[group].view());
    body_force_ += simulation_.gas().uniform_force(time).x;
    if (samples_++ == 0) first_time_ = time;
    last_time_ = time;
    if (samples_ % samples_between_checks == 0) check_particle_sums();
  }

  std::string fault() const override { return fault_; }
  Figures figures() const override { return samples_ > 0 ? surfaces_.figures() : last_state_.figures(); }

  void flush() override {
    if (samples_ == 0) return;
    const auto count = static_cast<double>(samples_);
    const auto average = [=](std::span<double> sums) {
      for (double& sum : sums) sum /= count;
    };
    Averages averages{
        samples_, first_time_, last_time_, body_force_ / count, {}, {}, surfaces_.walls().means(samples_)};
    for (const DeviceBuffer<double>& sums : gas_) average(averages.gas.emplace_back(download(sums.view())));
    for (int group = 0; group < simulation_.groups(); ++group)
      averages.particles.push_back(particle_sums(group));
    write_averages(simulation_, averages, folder_);
    surfaces_.write(folder_, samples_, last_time_);
  }

  void save_or_load(Archive& archive) override {
    if (!archive.has("statistics/start")) return;
    double start = start_;
    archive.numbers("statistics/start", start);
    if (start != start_ && start_ >= simulation_.time())
      return;  // a new start, still to come, begins the averages afresh
    archive.numbers("statistics/samples", samples_, first_time_, last_time_, body_force_);
    if (samples_ == 0) return;
    schedule_.save_or_load(archive, "statistics/last");
    for (int block = 0; block < count_of(gas_); ++block) {
      std::vector<double> sums = download(gas_[block].view());
      archive.slab("statistics/gas/" + simulation_.domain().blocks[block].name, gas_slab(block), sums);
      upload(gas_[block].view(), sums);
    }
    for (int group = 0; group < simulation_.groups(); ++group) {
      std::vector<double> halves = halves_of(particle_sums(group));
      archive.list("statistics/particles/" + std::to_string(group), halves);
      if (archive.is_loading() && simulation_.communicator().is_root())
        upload(particles_[group].view(), from_halves(halves));
    }
    surfaces_.save_or_load(archive);
  }

 private:
  Slab gas_slab(int block) const {
    return simulation_.gas().slab(block,
                                  Index{GasMoment::count} * simulation_.domain().span.distinct_planes());
  }

  /// A sum that is a quarter full is caught long before it wraps round, as sums grow steadily.
  void check_particle_sums() {
    for (int group = 0; group < simulation_.groups(); ++group) {
      const std::vector<Index> sums = particle_sums(group);
      if (std::ranges::all_of(sums, [](Index sum) { return std::abs(static_cast<double>(sum)) < 0x1p61; }))
        continue;
      fault_ = simulation_.setup().particles.groups[group].place +
               ": the statistics of this group are about to overflow in one cell. Keep a copy of "
               "statistics.h5, and "
               "continue with --resume and a later statistics.start, which begins the averages afresh";
    }
  }

  std::vector<Index> particle_sums(int group) {
    std::vector<Index> sums = download(particles_[group].view());
    simulation_.communicator().sum(sums);
    return sums;
  }

  Simulation& simulation_;
  Path folder_;
  double start_;
  Schedule schedule_;
  std::string fault_;
  Index samples_ = 0;
  double first_time_ = 0, last_time_ = 0, body_force_ = 0;
  std::vector<DeviceBuffer<double>> gas_;
  std::vector<DeviceBuffer<Index>> particles_;
  SurfaceAverages surfaces_;
  LastState last_state_;
};

}  // namespace

RecorderPointer make_statistics(Simulation& simulation, const Path& folder) {
  const std::optional<StatisticsSettings>& settings = simulation.setup().statistics;
  if (settings) return std::make_unique<Statistics>(simulation, *settings, folder);
  return std::make_unique<LastState>(folder);
}

}  // namespace khamsin
