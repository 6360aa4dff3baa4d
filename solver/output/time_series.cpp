// The CSV files that grow by rows: history, probes and trajectories.
#include <fcntl.h>

#include <algorithm>

#include "kernels/errors/error.hpp"
#include "solver/flow/diagnostics/probes.hpp"
#include "solver/output/recorder.hpp"

namespace khamsin {
namespace {

class TimeSeries : public Recorder {
 public:
  TimeSeries(const Simulation& simulation, const Path& file, double interval,
             const std::vector<std::string>& columns)
      : is_root_(simulation.communicator().is_root()),
        path_(file),
        header_(csv_header(columns)),
        schedule_(interval) {}

  void record(OutputInstant& now) override {
    if (!schedule_.take(now.simulation.time(), now.is_last)) return;
    const std::string text = rows(now);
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
  virtual std::string rows(OutputInstant& now) = 0;

 private:
  /// Keeps the first `length` bytes. A kill at any moment leaves the file with its header.
  void open(Index length) {
    if (length == 0 || !exists(path_) || is_empty(path_)) write_text_file(path_, header_);
    file_.emplace(path_, O_RDWR | O_APPEND);
    if (file_->read(0, size_of(header_)) != header_) {
      throw InputError(
          "{}: the case now asks for other columns than this file has. Restore them, or move the file away",
          path_.string());
    }
    file_->truncate(std::clamp(length, size_of(header_), file_->size()));
  }

  bool is_root_;
  Path path_;
  std::string header_;
  Schedule schedule_;
  std::optional<RawFile> file_;
};

std::vector<std::string> history_columns(const Domain& domain) {
  std::vector<std::string> columns{"step",       "time",       "dt",     "mass",           "momentum_x",
                                   "momentum_y", "momentum_z", "energy", "kinetic_energy", "enstrophy"};
  for (const std::string& wall : wall_names(domain.blocks, domain.span)) {
    for (const char* axis : {"x", "y", "z"}) columns.push_back(wall + ".force_" + axis);
  }
  return columns;
}

Vec3 force_on(const Domain& domain, WallSide wall, const std::vector<WallLoad>& loads) {
  const Shape& shape = domain.blocks[wall.block].shape;
  Vec3 force;
  for (int n = 0; n < count_of(loads); ++n) {
    const Vec2 face =
        (is_high_side(wall.side) ? 1 : -1) *
        domain.metrics[wall.block][shape.index(shape.on_side(wall.side, n))].face[normal_axis(wall.side)];
    force += domain.quadrature[wall.block].of_sides[wall.side][n] *
             (loads[n].pressure * in_space(face) + norm(face) * loads[n].shear);
  }
  return domain.span.length * force;
}

class History : public TimeSeries {
 public:
  History(const Simulation& simulation, const Path& folder)
      : TimeSeries(simulation, folder / "history.csv", simulation.setup().output.history_every,
                   history_columns(simulation.domain())) {}

 private:
  std::string rows(OutputInstant& now) override {
    const Simulation& simulation = now.simulation;
    const GasSample& sample = now.gas_sample();
    std::vector<double> row{simulation.time(),
                            simulation.steps() > 0 ? simulation.last_step() : simulation.plan().step};
    row.insert(row.end(), sample.totals.begin(), sample.totals.end());
    const std::vector<WallSide> walls = list_walls(simulation.domain().blocks);
    const auto add = [&](Vec3 force) { row.insert(row.end(), {force.x, force.y, force.z}); };
    for (std::size_t wall = 0; wall < walls.size(); ++wall)
      add(force_on(simulation.domain(), walls[wall], sample.walls[wall]));
    if (simulation.domain().span.is_bounded()) std::ranges::for_each(sample.end_forces, add);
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
  Probes(const Simulation& simulation, const OutputSettings& output, const Path& folder)
      : TimeSeries(simulation, folder / "probes.csv", output.probes_every, probe_columns(output)),
        values_(size_of(output.probes) * gas_variables) {
    std::vector<ProbePoint> points;
    for (const Location& at : locate_probes(simulation.setup(), simulation.domain())) {
      points.push_back({at, simulation.domain().span.view().wrap(output.probes[points.size()].position.z)});
    }
    points_ = DeviceBuffer(points);
  }

 private:
  std::string rows(OutputInstant& now) override {
    sample_probes(now.simulation.cloud().environment(), points_.view(), values_.view());
    std::vector<double> values = download(values_.view());
    now.simulation.communicator().sum(values);
    std::vector<double> row{now.simulation.time()};
    for (auto probe = values.begin(); probe != values.end(); probe += gas_variables) {
      row.insert(row.end(), probe, probe + gas_variables);
      row.push_back(now.simulation.setup().flow.gas.pressure({probe[0], {}, probe[4]}));
    }
    return csv_row(row);
  }

  DeviceBuffer<ProbePoint> points_;
  DeviceBuffer<double> values_;
};

class Trajectories : public TimeSeries {
 public:
  Trajectories(const Simulation& simulation, const Path& folder)
      : TimeSeries(simulation, folder / "trajectories.csv", simulation.setup().output.trajectories_every,
                   {"group", "id", "time", "x", "y", "z", "u", "v", "w"}) {}

 private:
  struct TrackPoint {
    Index id;
    Vec3 position, velocity;
  };

  std::string rows(OutputInstant& now) override {
    Simulation& simulation = now.simulation;
    std::string text;
    for (int group = 0; group < simulation.groups(); ++group) {
      const std::vector<Index>& ids = simulation.setup().output.tracked_ids[group];
      if (ids.empty()) continue;
      const ParticleRows own = simulation.cloud().rows(group, ids);
      std::vector<TrackPoint> seen(own.size());
      for (Index n = 0; n < own.size(); ++n)
        seen[n] = {static_cast<Index>(own(Columns::id, n)), own.vector(Columns::position, n),
                   own.vector(Columns::velocity, n)};
      seen = simulation.communicator().gather(seen);
      std::sort(seen.begin(), seen.end(),
                [](const TrackPoint& a, const TrackPoint& b) { return a.id < b.id; });
      for (const TrackPoint& one : seen) {
        const Vec2 at = simulation.domain().output_position(in_plane(one.position));
        text += fmt::format("{},{},{}", simulation.setup().particles.groups[group].name, one.id,
                            csv_row({simulation.time(), at.x, at.y, one.position.z, one.velocity.x,
                                     one.velocity.y, one.velocity.z}));
      }
    }
    return text;
  }
};

}  // namespace

std::vector<Location> locate_probes(const Case& setup, const Domain& domain) {
  std::vector<Location> locations;
  for (const OutputSettings::Probe& probe : setup.output.probes) {
    locations.push_back(
        locate_anywhere<4>(domain.composite.view(), in_plane(probe.position), assembly_tolerance));
    if (locations.back().block < 0)
      throw InputError("{}: the probe is inside a body or outside the domain. Move it into the gas",
                       probe.place);
  }
  return locations;
}

RecorderPointer make_history(Simulation& simulation, const Path& folder) {
  return std::make_unique<History>(simulation, folder);
}

RecorderPointer make_probes(Simulation& simulation, const Path& folder) {
  const OutputSettings& output = simulation.setup().output;
  return output.probes.empty() ? nullptr : std::make_unique<Probes>(simulation, output, folder);
}

RecorderPointer make_trajectories(Simulation& simulation, const Path& folder) {
  const std::vector<std::vector<Index>>& tracked = simulation.setup().output.tracked_ids;
  const bool any =
      std::any_of(tracked.begin(), tracked.end(), [](const std::vector<Index>& ids) { return !ids.empty(); });
  return any ? std::make_unique<Trajectories>(simulation, folder) : nullptr;
}

}  // namespace khamsin
