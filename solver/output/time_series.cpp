// The CSV files that grow by rows: history, probes and trajectories.
#include <fcntl.h>

#include <algorithm>

#include "grids/sampling/probes.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/text/text_file.hpp"
#include "solver/base/log.hpp"
#include "solver/output/recorder.hpp"

namespace khamsin {
namespace {

class TimeSeries : public Recorder {
 public:
  TimeSeries(Simulation& simulation, const Path& file, double interval,
             const std::vector<std::string>& columns, int later_columns = 0)
      : simulation_(simulation),
        is_root_(simulation.communicator().is_root()),
        path_(file),
        header_(csv_header(columns)),
        earlier_header_(csv_header({columns.begin(), columns.end() - later_columns})),
        schedule_(interval) {}

  void record(bool is_last) override {
    if (!schedule_.take(simulation_.time(), is_last)) return;
    const std::string text = rows(simulation_);
    if (!is_root_) return;
    if (!file_) open(0);
    file_->append(text);
  }

  void flush() override {
    if (file_) file_->flush();
  }

  void save_or_load(Archive& archive) override {
    const std::string name = "output/" + path_.stem().string();
    if (!archive.has(name)) return;
    Index length = file_ ? file_->size() : 0;
    archive.numbers(name + "/length", length);
    schedule_.save_or_load(archive, name + "/last");
    if (archive.is_loading() && is_root_) open(length);
  }

 protected:
  /// Collective; only the root's result counts.
  virtual std::string rows(Simulation& simulation) = 0;
  const Schedule& schedule() const { return schedule_; }
  Index count_columns() const { return std::ranges::count(header_, ',') + 1; }

 private:
  /// Keeps the first `length` bytes. A kill at any moment leaves the file with its header.
  void open(Index length) {
    if (length == 0 || !exists(path_) ||
        header_.starts_with(RawFile(path_, O_RDONLY).read(0, size_of(header_) + 1)))
      write_text_file(path_, header_);
    file_.emplace(path_, O_RDWR | O_APPEND);
    if (file_->read(0, size_of(earlier_header_)) == earlier_header_) header_ = earlier_header_;
    if (file_->read(0, size_of(header_)) != header_) {
      throw InputError(
          "{}: the case now asks for other columns than this file has. Restore them, or move the file away",
          path_.string());
    }
    const bool is_short = file_->size() < length;
    if (length > 0) mend(file_->read(0, lesser(length, file_->size())), is_short);
  }

  bool is_whole_row(std::string_view row) const {
    const Index time_column =
        std::count(header_.begin(), header_.begin() + static_cast<Index>(header_.find("time")), ',');
    if (!row.ends_with('\n') || row.find('\0') != std::string_view::npos ||
        std::ranges::count(row, ',') + 1 != count_columns())
      return false;
    for (Index n = 0; n < time_column; ++n) row.remove_prefix(row.find(',') + 1);
    return parse_number(row.substr(0, row.find(','))).value_or(HUGE_VAL) <= simulation_.time();
  }

  /// Leaves the file with the whole rows of `text`, which the checkpoint knows of.
  void mend(std::string_view text, bool is_short) {
    std::string whole = header_;
    for (std::size_t start = header_.size(), end = start; start < text.size(); start = end) {
      end = std::min(text.find('\n', start), text.size() - 1) + 1;
      if (is_whole_row(text.substr(start, end - start))) whole += text.substr(start, end - start);
    }
    if (!is_short && whole == text) return file_->truncate(size_of(text));
    const Path kept = Path(path_) += ".damaged";
    copy_whole_file(path_, kept);
    write_text_file(path_, whole);
    file_.emplace(path_, O_RDWR | O_APPEND);
    warn(simulation_.communicator(),
         fmt::format("{} was cut short or damaged, and lacks some rows from before time {:.6g}. It goes on "
                     "from its {} whole ones. The file as it was is {}",
                     path_.string(), simulation_.time(), std::ranges::count(whole, '\n') - 1,
                     kept.filename().string()));
  }

  Simulation& simulation_;
  bool is_root_;
  Path path_;
  std::string header_;
  std::string earlier_header_;  ///< of an earlier release, which a file that it began keeps
  Schedule schedule_;
  std::optional<RawFile> file_;
};

std::vector<std::string> history_columns(const Domain& domain) {
  std::vector<std::string> columns{"step",       "time",       "dt",     "mass",           "momentum_x",
                                   "momentum_y", "momentum_z", "energy", "kinetic_energy", "enstrophy"};
  for (const std::string& wall : wall_names(domain.blocks)) {
    for (const char* axis : {"x", "y", "z"}) columns.push_back(wall + ".force_" + axis);
  }
  for (const std::string& wall : wall_names(domain.blocks))
    columns.insert(columns.end(),
                   {wall + (domain.warp.is_annulus() ? ".torque" : ".moment_z"), wall + ".power"});
  return columns;
}

class History : public TimeSeries {
 public:
  History(Simulation& simulation, const Path& folder)
      : TimeSeries(simulation, folder / "history.csv", simulation.setup().output.history_every,
                   history_columns(simulation.domain()),
                   2 * count_of(wall_names(simulation.domain().blocks))) {}

 private:
  std::string rows(Simulation& simulation) override {
    const GasTotals totals = simulation.gas().totals();
    std::vector<double> row{simulation.time(),
                            simulation.steps() > 0 ? simulation.last_step() : simulation.plan().step};
    row.insert(row.end(), totals.of_volume.begin(), totals.of_volume.end());
    for (const TotalLoad& load : totals.of_walls)
      row.insert(row.end(), {load.force.x, load.force.y, load.force.z});
    for (const TotalLoad& load : totals.of_walls) row.insert(row.end(), {load.moment, load.power});
    row.resize(count_columns() - 1);
    return fmt::format("{},{}", simulation.steps(), csv_row(row));
  }
};

std::vector<std::string> probe_columns(const OutputSettings& output) {
  std::vector<std::string> columns{"time"};
  for (const OutputSettings::Probe& probe : output.probes) {
    for (const char* variable : {"rho", "u", "v", "w", "T", "p"})
      columns.push_back(probe.name + "." + variable);
  }
  return columns;
}

class Probes : public TimeSeries {
 public:
  Probes(Simulation& simulation, const OutputSettings& output, const Path& folder)
      : TimeSeries(simulation, folder / "probes.csv", output.probes_every, probe_columns(output)) {
    check_probes(simulation.setup(), simulation.domain());
    std::vector<Vec3> positions(output.probes.size());
    std::ranges::transform(output.probes, positions.begin(), &OutputSettings::Probe::position);
    probes_ = ProbeSet(positions);
  }

 private:
  std::string rows(Simulation& simulation) override {
    std::vector<double> values = simulation.gas().read(probes_);
    simulation.communicator().sum(values);
    std::vector<double> row{simulation.time()};
    for (auto probe = values.begin(); probe != values.end(); probe += gas_variables) {
      if (probe[0] == 0) std::fill_n(probe, gas_variables, NAN);  // a body is passing over it
      row.insert(row.end(), probe, probe + gas_variables);
      row.push_back(simulation.setup().flow.gas.pressure({probe[0], {}, probe[4]}));
    }
    return csv_row(row);
  }

  ProbeSet probes_;
};

class Trajectories : public TimeSeries {
 public:
  Trajectories(Simulation& simulation, const Path& folder)
      : TimeSeries(simulation, folder / "trajectories.csv", simulation.setup().output.trajectories_every,
                   {"group", "id", "time", "x", "y", "z", "u", "v", "w"}) {}

  double target_time(double time, double step) const override { return schedule().target_time(time, step); }

 private:
  struct TrackPoint {
    Index id;
    Vec3 position, velocity;
  };

  std::string rows(Simulation& simulation) override {
    std::string text;
    for (int group = 0; group < simulation.groups(); ++group) {
      const IdSelection& tracked = simulation.setup().output.tracked[group];
      if (tracked.is_empty()) continue;
      const ParticleRows own = simulation.cloud().rows(group, tracked);
      std::vector<TrackPoint> seen(own.size());
      for (Index n = 0; n < own.size(); ++n) {
        const WarpedPoint at =
            own.columns.unwrapped >= 0
                ? simulation.domain().warp.at(own.vector(own.columns.unwrapped, n), simulation.time())
                : simulation.domain().shown(own.vector(Columns::position, n), simulation.time());
        seen[n] = {static_cast<Index>(own(Columns::id, n)), at.position,
                   at.basis.to_cartesian(own.vector(Columns::velocity, n))};
      }
      seen = simulation.communicator().gather(seen);
      std::sort(seen.begin(), seen.end(),
                [](const TrackPoint& a, const TrackPoint& b) { return a.id < b.id; });
      for (const TrackPoint& one : seen) {
        text += fmt::format("{},{},{}", simulation.setup().particles.groups[group].name, one.id,
                            csv_row({simulation.time(), one.position.x, one.position.y, one.position.z,
                                     one.velocity.x, one.velocity.y, one.velocity.z}));
      }
    }
    return text;
  }
};

}  // namespace

void check_probes(const Case& setup, const Domain& domain) {
  for (const OutputSettings::Probe& probe : setup.output.probes) {
    if (domain.locate_in_gas(in_plane(probe.position)).block < 0)
      throw InputError("{}: the probe is inside a body or outside the domain. Move it into the gas",
                       probe.where);
  }
}

RecorderPointer make_history(Simulation& simulation, const Path& folder) {
  return std::make_unique<History>(simulation, folder);
}

RecorderPointer make_probes(Simulation& simulation, const Path& folder) {
  const OutputSettings& output = simulation.setup().output;
  return output.probes.empty() ? nullptr : std::make_unique<Probes>(simulation, output, folder);
}

RecorderPointer make_trajectories(Simulation& simulation, const Path& folder) {
  const bool any = !std::ranges::all_of(simulation.setup().output.tracked, &IdSelection::is_empty);
  return any ? std::make_unique<Trajectories>(simulation, folder) : nullptr;
}

}  // namespace khamsin
