// Hits go from the device to the root, into the wall maps, and in order of time into impacts.h5.
#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "solver/output/recorder.hpp"
#include "solver/output/walls/deposition.hpp"
#include "solver/output/walls/impact_file.hpp"
#include "solver/output/walls/wall_maps.hpp"

namespace khamsin {
namespace {

constexpr Index steps_between_gathers = 64;

/// sizes.<group>.csv, for the groups that draw from a distribution.
void write_size_tables(const ParticleSettings& particles, const Path& folder) {
  for (const GroupSettings& group : particles.groups) {
    const SizeDistribution& sizes = group.sizes;
    if (sizes.smallest() == sizes.largest()) continue;
    const std::vector<double> number = sizes.fractions_below(SizeBasis::number),
                              mass = sizes.fractions_below(SizeBasis::mass);
    std::string text = csv_header({"diameter", "parcels_below", "number_below", "mass_below"});
    for (std::size_t n = 0; n < number.size(); ++n)
      text += csv_row({sizes.quantiles[n].diameter, sizes.quantiles[n].fraction, number[n], mass[n]});
    write_text_file(folder / ("sizes." + group.name + ".csv"), text);
  }
}

class Impacts : public Recorder {
 public:
  Impacts(Simulation& simulation, Path folder)
      : simulation_(simulation),
        folder_(std::move(folder)),
        maps_(simulation.setup(), simulation.domain(), simulation.communicator().is_root()),
        exposure_(simulation),
        deposition_(simulation, maps_.areas()),
        file_(simulation, folder_) {}

  void record(bool /*is_last*/) override {
    exposure_.note_start(maps_.rate_start());
    deposition_.note_step();
    if (simulation_.steps() % steps_between_gathers == 0 &&
        simulation_.communicator().sum(simulation_.cloud().impacts_held()) > 0)
      gather();
  }

  void flush() override {
    gather();
    flushed_at_ = simulation_.time();
    take_stock();
    if (!simulation_.communicator().is_root()) return;
    if (simulation_.setup().output.impact_records) file_.write();
    maps_.write(folder_, simulation_.time());
    write_size_tables(simulation_.setup().particles, folder_);
  }

  Figures figures() const override { return figures_; }
  std::string fault() const override { return maps_.fault(); }

  std::set<std::string> warnings() const override {
    std::set<std::string> all = maps_.warnings();
    for (int group = 0; group < count_of(exposures_) && flushed_at_ >= simulation_.setup().time.end;
         ++group) {
      const double in_flight = exposures_[group].in_flight;
      if (std::abs(in_flight) < 0.02) continue;
      all.insert(
          fmt::format("{}: the dust still in flight has {} by {:.0f}% of what entered, so the rates in mm "
                      "per hour may be that much too {}. Start the statistics once the stream of dust is "
                      "steady, or end the release and run until it has passed",
                      simulation_.setup().particles.groups[group].where, in_flight > 0 ? "grown" : "shrunk",
                      100 * std::abs(in_flight), in_flight > 0 ? "low" : "high"));
    }
    return all;
  }

  void save_or_load(Archive& archive) override {
    maps_.save_or_load(archive, simulation_.time());
    exposure_.save_or_load(archive, maps_.rate_start());
    if (!archive.has("output/dust_erosion")) maps_.convert_rates(exposure_.earlier_dust());
    file_.save_or_load(archive);
    deposition_.save_or_load(archive);
    if (archive.is_loading()) take_stock();
  }

 private:
  void take_stock() {
    figures_ = deposition_.figures();
    exposures_.clear();
    for (int group = 0; group < simulation_.groups(); ++group) exposures_.push_back(exposure_.of(group));
    maps_.set_exposures(exposures_);
    std::ranges::copy(maps_.peak_wear(), std::back_inserter(figures_));
  }

  void gather() {
    std::vector<Impact> fresh = simulation_.communicator().gather(simulation_.cloud().take_impacts());
    std::stable_sort(fresh.begin(), fresh.end(), [](const Impact& a, const Impact& b) {
      return std::tie(a.time, a.group, a.id) < std::tie(b.time, b.group, b.id);
    });
    std::vector<ImpactRecord> records;
    records.reserve(fresh.size());
    for (const Impact& impact : fresh) {
      records.push_back({impact, maps_.add(impact, exposure_.earlier_dust()[impact.group])});
      deposition_.add(impact);
    }
    if (simulation_.setup().output.impact_records) file_.add(records);
  }

  Simulation& simulation_;
  Path folder_;
  WallMaps maps_;
  DustExposure exposure_;
  Deposition deposition_;
  ImpactFile file_;
  Figures figures_;
  std::vector<Exposure> exposures_;
  double flushed_at_ = 0;
};

}  // namespace

RecorderPointer make_impacts(Simulation& simulation, const Path& folder) {
  return simulation.groups() > 0 ? std::make_unique<Impacts>(simulation, folder) : nullptr;
}

}  // namespace khamsin
