#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "solver/output/files/hdf5_file.hpp"
#include "solver/output/files/xdmf.hpp"
#include "solver/output/recorder.hpp"

namespace khamsin {
namespace {

constexpr Attribute seen_gas{"gas_velocity", 3};

/// Besides the id and the position. Their columns are the same with two-way coupling.
std::vector<Attribute> snapshot_attributes(const GroupSettings& group, bool gas_velocity, bool acceleration) {
  std::vector<Attribute> attributes = attributes_of(group, false);
  std::erase_if(attributes, [](const Attribute& attribute) { return !attribute.is_in_snapshots; });
  if (acceleration && !group.model.tracer)
    attributes.push_back({.name = "acceleration", .width = 3, .column = fixed_column("velocity_tendency")});
  if (gas_velocity) attributes.push_back(seen_gas);
  return attributes;
}

/// For each of the group's `rows`.
std::vector<double> gas_velocities(Simulation& simulation, int group) {
  const ParticlesView particles = simulation.cloud().context(group).particles;
  const FieldsView seen = simulation.cloud().gas_velocities(simulation.gas().sampler(), group, false);
  const std::vector<double> blocks =
                                download(particles.table.variable(Columns::block).part(0, particles.size)),
                            of_slots = download(DeviceView<double>{seen.data, 3 * seen.stride});
  std::vector<double> values;
  for (Index n = 0; n < particles.size; ++n) {
    for (int axis = 0; axis < 3 && blocks[n] >= 0; ++axis) values.push_back(of_slots[axis * seen.stride + n]);
  }
  return values;
}

/// Returns how many particles all the ranks wrote.
Index write_group(Simulation& simulation, int group, Hdf5File& file) {
  const GroupSettings& settings = simulation.setup().particles.groups[group];
  const std::string& name = settings.name;
  const ParticleRows rows = simulation.cloud().rows(group);
  std::vector<Index> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return rows(Columns::id, a) < rows(Columns::id, b); });

  const Slab scalars = slab_of_rows(simulation.communicator(), rows.size(), 1),
             vectors = slab_of_rows(simulation.communicator(), rows.size(), 3);
  std::vector<Index> ids;
  std::vector<double> values;
  ids.reserve(rows.size());
  values.reserve(3 * rows.size());
  std::vector<Basis> bases(simulation.domain().warp.is_annulus() ? rows.size() : 0);
  for (const Index n : order) {
    const WarpedPoint at = simulation.domain().shown(rows.vector(Columns::position, n), simulation.time());
    ids.push_back(static_cast<Index>(rows(Columns::id, n)));
    values.insert(values.end(), {at.position.x, at.position.y, at.position.z});
    if (!bases.empty()) bases[n] = at.basis;
  }
  file.write(name + "/id", scalars, ids);
  file.write(name + "/position", vectors, values);
  const OutputSettings& output = simulation.setup().output;
  for (const Attribute& attribute : snapshot_attributes(settings, output.gas_velocity, output.acceleration)) {
    const std::vector<double> seen =
        attribute.name == seen_gas.name ? gas_velocities(simulation, group) : std::vector<double>{};
    values.clear();
    for (const Index n : order) {
      Vec3 value;
      for (int part = 0; part < attribute.width; ++part)
        value[part] = seen.empty() ? rows(attribute.column + part, n) : seen[3 * n + part];
      if (!bases.empty()) value = bases[n].to_cartesian(value);
      for (int part = 0; part < attribute.width; ++part) values.push_back(value[part]);
    }
    file.write(fmt::format("{}/{}", name, attribute.name), attribute.width == 1 ? scalars : vectors, values);
  }
  if (settings.weight.at_diameter > 0) {
    values.clear();
    for (const Index n : order) values.push_back(settings.weight(rows(Columns::diameter, n)));
    file.write(name + "/weight", scalars, values);
  }
  return scalars.shape[0];
}

std::string describe_group(Index snapshot, const GroupSettings& group, Index count, int extras) {
  const std::string source = fmt::format("{}:/{}/", numbered_name("particles", snapshot), group.name);
  std::string attributes = xdmf::attribute("id", xdmf::data(source + "id", count, 1, "Int"));
  for (const Attribute& attribute : snapshot_attributes(group, (extras & 1) != 0, (extras & 2) != 0)) {
    const std::string name(attribute.name);
    attributes += xdmf::attribute(name, xdmf::data(source + name, count, attribute.width), attribute.width);
  }
  if (group.weight.at_diameter > 0)
    attributes += xdmf::attribute("weight", xdmf::data(source + "weight", count));
  return xdmf::grid(xdmf::grid_name(group.name, snapshot), count, 1, "",
                    xdmf::data(source + "position", count, 3), attributes);
}

class ParticleSnapshots : public Recorder {
 public:
  ParticleSnapshots(Simulation& simulation, Path folder)
      : simulation_(simulation),
        folder_(std::move(folder)),
        schedule_(simulation.setup().output.particles_every) {}

  double target_time(double time, double step) const override { return schedule_.target_time(time, step); }

  void record(bool is_last) override {
    if (!schedule_.take(simulation_.time(), is_last)) return;
    Hdf5File file =
        Hdf5File::create(folder_ / numbered_name("particles", snapshots()), &simulation_.communicator());
    file.set_attribute("time", {simulation_.time()});
    written_.push_back(simulation_.time());
    const OutputSettings& output = simulation_.setup().output;
    extras_.push_back((output.gas_velocity ? 1 : 0) + (output.acceleration ? 2 : 0));
    for (int group = 0; group < simulation_.groups(); ++group)
      written_.push_back(static_cast<double>(write_group(simulation_, group, file)));
    file.commit();
    write_index();
  }

  void save_or_load(Archive& archive) override {
    archive.list("output/particles/written", written_);
    if (archive.has("output/particles/extras")) archive.list("output/particles/extras", extras_);
    extras_.resize(snapshots());
    schedule_.save_or_load(archive, "output/particles/last");
    if (!archive.is_loading()) return;
    write_index();
    if (simulation_.communicator().is_root()) remove_numbered_files(folder_, "particles", snapshots());
  }

 private:
  Index snapshots() const { return size_of(written_) / (1 + simulation_.groups()); }

  void write_index() {
    if (!simulation_.communicator().is_root()) return;
    for (; described_ < snapshots(); ++described_) {
      const double* const entry = &written_[described_ * (1 + simulation_.groups())];
      std::vector<std::string> grids(simulation_.groups());
      for (int group = 0; group < simulation_.groups(); ++group) {
        const auto count = static_cast<Index>(entry[1 + group]);
        if (count > 0)
          grids[group] = describe_group(described_, simulation_.setup().particles.groups[group], count,
                                        static_cast<int>(extras_[described_]));
      }
      series_.add(entry[0], described_, grids);
    }
    if (series_.is_empty()) {
      std::filesystem::remove(folder_ / "particles.xdmf");
    } else {
      write_text_file(folder_ / "particles.xdmf", series_.text());
    }
  }

  Simulation& simulation_;
  Path folder_;
  Schedule schedule_;
  std::vector<double> written_;  ///< for each snapshot its time, then each group's count
  std::vector<double> extras_;   ///< of each: 1 for the gas's velocity, plus 2 for the acceleration
  Index described_ = 0;
  xdmf::Series series_{simulation_.setup().particles.groups};
};

}  // namespace

RecorderPointer make_particle_snapshots(Simulation& simulation, const Path& folder) {
  return simulation.groups() > 0 ? std::make_unique<ParticleSnapshots>(simulation, folder) : nullptr;
}

}  // namespace khamsin
