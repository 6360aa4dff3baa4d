// Takes the samples for the averages. Without statistics, the walls' loads are those of the last state.
#include <algorithm>

#include "solver/output/averages.hpp"
#include "solver/output/recorder.hpp"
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

class Statistics : public Recorder {
 public:
  Statistics(Simulation& simulation, const StatisticsSettings& settings, Path folder)
      : simulation_(simulation),
        folder_(std::move(folder)),
        start_(settings.start),
        schedule_(settings.every) {
    const Domain& domain = simulation.domain();
    for (int block = 0; block < count_of(domain.blocks); ++block) gas_.emplace_back(gas_slab(block).size());
    for (int group = 0; group < simulation.groups(); ++group)
      particles_.emplace_back(size_of(domain.composite.cell_uses) * domain.span.distinct_planes() *
                              ParticleMoment::count);
    for (const WallSide& wall : list_walls(domain.blocks))
      walls_.emplace_back(domain.blocks[wall.block].shape.points[1 - normal_axis(wall.side)]);
    if (domain.span.is_bounded()) surfaces_.emplace(simulation);
  }

  void record(OutputInstant& now) override {
    const double time = simulation_.time();
    if (time < start_ * (1 - 1e-12) || !schedule_.take(time)) return;
    std::vector<std::vector<WallLoad>> loads = now.gas_sample().walls;
    for (std::size_t wall = 0; wall < walls_.size(); ++wall) {
      const std::span<double> sums = as_numbers(walls_[wall]), fresh = as_numbers(loads[wall]);
      for (std::size_t n = 0; n < sums.size(); ++n) sums[n] += fresh[n];
    }
    if (surfaces_) surfaces_->add_sample();
    for (GasPatch* patch : simulation_.gas().patches())
      add_gas_moments(patch->fields(), patch->feedback_force(), gas_[patch->grid().block()].view());
    Cloud& cloud = simulation_.cloud();
    for (int group = 0; group < simulation_.groups(); ++group)
      add_particle_moments(cloud.environment(), cloud.context(group).particles, particles_[group].view());
    body_force_ += simulation_.gas().uniform_force().x;
    if (samples_++ == 0) first_time_ = time;
    last_time_ = time;
    if (samples_ % samples_between_checks == 0) check_particle_sums();
  }

  std::string fault() const override { return fault_; }

  void flush() override {
    if (samples_ == 0) return;
    const auto count = static_cast<double>(samples_);
    const auto average = [=](std::span<double> sums) {
      for (double& sum : sums) sum /= count;
    };
    Averages averages{samples_, first_time_, last_time_, body_force_ / count, {}, {}, walls_};
    for (std::vector<WallLoad>& loads : averages.walls) average(as_numbers(loads));
    for (const DeviceBuffer<double>& sums : gas_) average(averages.gas.emplace_back(download(sums.view())));
    for (int group = 0; group < simulation_.groups(); ++group)
      averages.particles.push_back(particle_sums(group));
    write_averages(simulation_, averages, folder_);
    if (surfaces_) surfaces_->write(folder_, samples_, last_time_);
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
    for (std::size_t wall = 0; wall < walls_.size(); ++wall) {
      const std::span<double> sums = as_numbers(walls_[wall]);
      std::vector<double> values(sums.begin(), sums.end());
      archive.list("statistics/walls/" + std::to_string(wall), values);
      std::copy(values.begin(), values.end(), sums.begin());
    }
    if (surfaces_) surfaces_->save_or_load(archive);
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
  std::vector<std::vector<WallLoad>> walls_;
  std::optional<SurfaceLoads> surfaces_;
};

class LastWallLoads : public Recorder {
 public:
  explicit LastWallLoads(Path folder) : folder_(std::move(folder)) {}

  void record(OutputInstant& now) override {
    if (!now.is_last) return;
    const GasSample& sample = now.gas_sample();
    if (now.simulation.communicator().is_root()) write_wall_loads(now.simulation, sample.walls, folder_);
    if (!now.simulation.domain().span.is_bounded()) return;
    SurfaceLoads surfaces(now.simulation);
    surfaces.add_sample();
    surfaces.write(folder_, 1, now.simulation.time());
  }
  void save_or_load(Archive& /*archive*/) override {}

 private:
  Path folder_;
};

}  // namespace

RecorderPointer make_statistics(Simulation& simulation, const Path& folder) {
  const std::optional<StatisticsSettings>& settings = simulation.setup().statistics;
  if (settings) return std::make_unique<Statistics>(simulation, *settings, folder);
  return std::make_unique<LastWallLoads>(folder);
}

}  // namespace khamsin
