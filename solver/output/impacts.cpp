// Hits go from the device to the root, into the wall maps, and in order of time into impacts.h5.
#include <fcntl.h>

#include <algorithm>
#include <cstring>
#include <tuple>

#include "solver/output/files/hdf5_file.hpp"
#include "solver/output/recorder.hpp"
#include "solver/output/walls/wall_maps.hpp"

namespace khamsin {
namespace {

constexpr Index steps_between_gathers = 64;
/// Each write copies the file, so that it is never seen half done. Writing no sooner than this bounds that
/// cost. Until then the hits wait in a nameless file, so that they take no memory.
constexpr Index most_unwritten = 2'000'000, hits_read_at_once = 8192;

struct ImpactRecord : Impact {
  double erosion;
};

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

/// Numbers each particle's hits from 0.
class BounceCounter {
 public:
  Index next(Index id) {
    if (id >= size_of(counts_)) counts_.resize(id + id / 8 + 1);
    return counts_[id]++;
  }

 private:
  std::vector<std::uint32_t> counts_;
};

class Impacts : public Recorder {
 public:
  Impacts(Simulation& simulation, Path folder)
      : simulation_(simulation),
        folder_(std::move(folder)),
        maps_(simulation.setup(), simulation.domain()),
        exposure_(simulation),
        written_(simulation.groups()),
        bounces_(simulation.groups()) {}

  void record(bool /*is_last*/) override {
    if (simulation_.steps() % steps_between_gathers != 0) return;
    exposure_.add_sample();
    if (simulation_.communicator().sum(simulation_.cloud().impacts_held()) > 0) gather();
    if (unwritten_ > most_unwritten) write_records();
  }

  void flush() override {
    gather();
    if (!simulation_.communicator().is_root()) return;
    if (simulation_.setup().output.impact_records) write_records();
    std::vector<Exposure> exposures(simulation_.groups());
    for (int group = 0; group < simulation_.groups(); ++group)
      exposures[group] = exposure_.of(group, maps_.rate_start());
    maps_.write(folder_, simulation_.time(), exposures);
    write_size_tables(simulation_.setup().particles, folder_);
  }

  std::string fault() const override { return maps_.fault(); }
  std::set<std::string> warnings() const override { return maps_.warnings(); }

  void save_or_load(Archive& archive) override {
    archive.list("output/impacts", written_);
    maps_.save_or_load(archive, simulation_.time());
    exposure_.save_or_load(archive);
    if (!archive.is_loading() || !simulation_.communicator().is_root()) return;
    if (std::filesystem::exists(folder_ / "impacts.h5")) {
      resume_records();
    } else {
      std::fill(written_.begin(), written_.end(), 0);
    }
  }

 private:
  void gather() {
    std::vector<Impact> fresh = simulation_.communicator().gather(simulation_.cloud().take_impacts());
    std::stable_sort(fresh.begin(), fresh.end(), [](const Impact& a, const Impact& b) {
      return std::tie(a.time, a.group, a.id) < std::tie(b.time, b.group, b.id);
    });
    std::vector<ImpactRecord> records;
    records.reserve(fresh.size());
    for (const Impact& impact : fresh) records.push_back({impact, maps_.add(impact)});
    if (!simulation_.setup().output.impact_records || fresh.empty()) return;
    if (!waiting_) {
      const Path path = draft_of(folder_ / "waiting_impacts.h5");
      waiting_.emplace(path, O_RDWR | O_CREAT | O_TRUNC | O_APPEND);
      std::filesystem::remove(path);
    }
    waiting_->append({reinterpret_cast<const char*>(records.data()), records.size() * sizeof(ImpactRecord)});
    unwritten_ += size_of(fresh);
  }

  /// Cuts off the hits after the checkpoint, and numbers the others, which release 0.1 did not.
  void resume_records() {
    Hdf5File file = Hdf5File::amend(folder_ / "impacts.h5");
    for (int group = 0; group < simulation_.groups(); ++group) {
      const std::string name = simulation_.setup().particles.groups[group].name + "/";
      const auto kept = static_cast<Index>(written_[group]);
      for (Index first = 0; first < kept; first += most_unwritten) {
        std::vector<Index> numbers = file.read<Index>(
            name + "id", {file.shape(name + "id"), {first}, {lesser(most_unwritten, kept - first)}});
        for (Index& number : numbers) number = bounces_[group].next(number);
        file.append(name + "bounce", first, 1, numbers);
      }
      append_group(group, {}, file);
    }
    file.commit();
  }

  std::vector<ImpactRecord> read_waiting(Index first) const {
    std::vector<ImpactRecord> hits(lesser(hits_read_at_once, unwritten_ - first));
    if (hits.empty()) return hits;
    const Index each = sizeof(ImpactRecord);
    const std::string bytes = waiting_->read(first * each, size_of(hits) * each);
    std::memcpy(hits.data(), bytes.data(), bytes.size());
    return hits;
  }

  void write_records() {
    const Path path = folder_ / "impacts.h5";
    Hdf5File file = std::filesystem::exists(path) ? Hdf5File::amend(path) : Hdf5File::create(path);
    for (Index first = 0; first == 0 || first < unwritten_; first += hits_read_at_once) {
      const std::vector<ImpactRecord> hits = read_waiting(first);
      for (int group = 0; group < simulation_.groups(); ++group) append_group(group, hits, file);
    }
    file.commit();
    waiting_.reset();
    unwritten_ = 0;
  }

  void append_group(int group, const std::vector<ImpactRecord>& hits, Hdf5File& file) {
    std::vector<Index> ids, walls, bounces;
    std::vector<std::uint8_t> deposited;
    std::vector<double> times, positions, velocities, normals, diameters, erosions;
    const auto add = [](std::vector<double>& to, Vec3 value) {
      to.insert(to.end(), {value.x, value.y, value.z});
    };
    for (const ImpactRecord& impact : hits) {
      if (impact.group != group) continue;
      ids.push_back(impact.id);
      bounces.push_back(bounces_[group].next(impact.id));
      erosions.push_back(impact.erosion);
      walls.push_back(impact.wall);
      deposited.push_back(impact.deposited ? 1 : 0);
      times.push_back(impact.time);
      diameters.push_back(impact.diameter);
      add(positions,
          in_space(simulation_.domain().output_position(in_plane(impact.position)), impact.position.z));
      add(velocities, impact.velocity);
      add(normals, impact.normal);
    }
    const std::string name = simulation_.setup().particles.groups[group].name + "/";
    const auto kept = static_cast<Index>(written_[group]);
    file.append(name + "id", kept, 1, ids);
    file.append(name + "time", kept, 1, times);
    file.append(name + "position", kept, 3, positions);
    file.append(name + "velocity", kept, 3, velocities);
    file.append(name + "normal", kept, 3, normals);
    file.append(name + "diameter", kept, 1, diameters);
    file.append(name + "wall", kept, 1, walls);
    file.append(name + "deposited", kept, 1, deposited);
    file.append(name + "bounce", kept, 1, bounces);
    file.append(name + "erosion", kept, 1, erosions);
    written_[group] += static_cast<double>(ids.size());
  }

  Simulation& simulation_;
  Path folder_;
  WallMaps maps_;
  DustExposure exposure_;
  std::optional<RawFile> waiting_;
  Index unwritten_ = 0;
  std::vector<double> written_;  ///< rows of each group in the file
  std::vector<BounceCounter> bounces_;
};

}  // namespace

RecorderPointer make_impacts(Simulation& simulation, const Path& folder) {
  return simulation.groups() > 0 ? std::make_unique<Impacts>(simulation, folder) : nullptr;
}

}  // namespace khamsin
