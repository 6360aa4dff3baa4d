#include "solver/output/field_snapshots.hpp"

#include <map>
#include <utility>

#include "solver/output/files/grid_files.hpp"
#include "solver/output/files/xdmf.hpp"

namespace khamsin {
namespace {

/// What one file holds. It is kept for each, since a resumed run may ask for something else.
struct Snapshot {
  double time;
  Selection selection;
  bool vorticity = false, q_criterion = false;

  static constexpr int width = 7;
  static Snapshot from(const double* v) {
    return {
        v[0],
        {{static_cast<int>(v[1]), static_cast<int>(v[2]), static_cast<int>(v[3])}, static_cast<int>(v[4])},
        v[5] != 0,
        v[6] != 0};
  }
  std::array<double, width> numbers() const {
    return {time,
            1.0 * selection.stride[0],
            1.0 * selection.stride[1],
            1.0 * selection.stride[2],
            1.0 * selection.plane,
            vorticity ? 1.0 : 0.0,
            q_criterion ? 1.0 : 0.0};
  }

  std::vector<std::string> variables() const {
    std::vector<std::string> names{"rho", "u", "v", "w", "T", "p"};
    if (vorticity) names.insert(names.end(), {"vorticity_x", "vorticity_y", "vorticity_z"});
    if (q_criterion) names.emplace_back("q_criterion");
    return names;
  }
};

/// The selected points of a rank's patch.
class PatchSelection {
 public:
  PatchSelection(const Slab& patch, const Selection& selection) : slab_(patch) {
    for (int axis = 0; axis < 3; ++axis) {
      const int first = static_cast<int>(patch.offset[axis]);
      const std::vector<int> own = selection.indices(axis, first, static_cast<int>(patch.extent[axis]));
      slab_.shape[axis] = size_of(selection.indices(axis, 0, static_cast<int>(patch.shape[axis])));
      slab_.offset[axis] = axis == 2 ? 0 : size_of(selection.indices(axis, 0, first));
      slab_.extent[axis] = points_.count[axis] = count_of(own);
      points_.first[axis] = own.empty() ? 0 : own.front() - first;
      points_.step[axis] = selection.stride[axis];
    }
  }

  /// All points are written from where they lie. Fewer are packed first, so that only those leave a GPU.
  void write(const std::string& name, const Layout& layout, FieldsView from, int variable,
             Hdf5File& file) const {
    if (slab_.size() < layout.points())
      return file.write(name, slab_, download_points(layout, from, variable, points_));
    file.write(name, slab_, FieldOnHost(layout, from, variable).points());
  }

 private:
  Slab slab_;
  PointLattice points_{};
};

void write_block(Simulation& simulation, int block, const Snapshot& snapshot, Hdf5File& file) {
  GasPatch* const patch = simulation.gas().patch(block);
  const GasFields fields = patch != nullptr ? patch->fields() : GasFields{};
  const PatchSelection chosen(simulation.gas().slab(block, simulation.domain().span.points),
                              snapshot.selection);
  const std::vector<std::string> names = snapshot.variables();
  auto next_name = names.begin();
  const auto write = [&](FieldsView from, int variable) {
    chosen.write(simulation.domain().blocks[block].name + "/" + *next_name++, fields.layout, from, variable,
                 file);
  };

  for (int variable = 0; variable < gas_variables; ++variable) write(fields.primitives, variable);
  // A rank without a patch takes part in each write, with nothing.
  ScratchPool none(FieldsView{});
  write(*(patch != nullptr ? derive_pressure(fields, patch->scratch()) : none.lease(0)), 0);
  if (!snapshot.vorticity && !snapshot.q_criterion) return;
  const Lease<FieldsView> vortices =
      patch != nullptr ? derive_vortex_fields(fields, patch->differentiate()) : none.lease(0);
  for (int variable = 0; variable < 4; ++variable) {
    if (variable < 3 ? snapshot.vorticity : snapshot.q_criterion) write(*vortices, variable);
  }
}

void write_fields(Simulation& simulation, const Snapshot& snapshot, const ViewMesh& mesh, const Path& path) {
  Hdf5File file = Hdf5File::create(path, &simulation.communicator());
  file.set_attribute("time", {snapshot.time});
  file.set_attribute("stride", {snapshot.selection.stride.begin(), snapshot.selection.stride.end()});
  file.set_attribute("plane", {1.0 * snapshot.selection.plane});
  for (int block = 0; block < count_of(simulation.domain().blocks); ++block)
    write_block(simulation, block, snapshot, file);
  mesh.write_if_own(file);
  file.commit();
}

class FieldSnapshots : public Recorder {
 public:
  FieldSnapshots(Simulation& simulation, Path folder)
      : simulation_(simulation),
        folder_(std::move(folder)),
        schedule_(simulation.setup().output.fields_every) {}

  double target_time(double time, double step) const override { return schedule_.target_time(time, step); }

  void record(bool is_last) override {
    if (!schedule_.take(simulation_.time(), is_last)) return;
    const OutputSettings& output = simulation_.setup().output;
    const Snapshot snapshot{
        simulation_.time(), {output.stride, output.plane.value_or(-1)}, output.vorticity, output.q_criterion};
    const bool moves = simulation_.domain().frames.any_moves();
    if (moves) meshes_.clear();
    const ViewMesh& mesh = mesh_of(snapshot);
    if (!std::exchange(has_mesh_, true)) mesh.write_if_shared(folder_, simulation_.communicator());
    for (int block = 0; moves && block < count_of(simulation_.domain().blocks); ++block)
      own_cells_.push_back(static_cast<double>(mesh.sizes()[block].cells));
    write_fields(simulation_, snapshot, mesh, folder_ / numbered_name("fields", size_of(written_)));
    remember(snapshot);
    write_index();
  }

  void save_or_load(Archive& archive) override {
    std::vector<double> numbers;
    for (const Snapshot& snapshot : written_) {
      for (const double number : snapshot.numbers()) numbers.push_back(number);
    }
    archive.list("output/fields/written", numbers);
    schedule_.save_or_load(archive, "output/fields/last");
    if (simulation_.domain().frames.any_moves()) archive.list("output/fields/cells", own_cells_);
    if (!archive.is_loading()) return;
    for (std::size_t at = 0; at < numbers.size(); at += Snapshot::width)
      remember(Snapshot::from(&numbers[at]));
    write_index();
    if (simulation_.communicator().is_root()) remove_numbered_files(folder_, "fields", size_of(written_));
  }

 private:
  const ViewMesh& mesh_of(const Snapshot& snapshot) {
    return meshes_.try_emplace(snapshot.selection.mesh_name(), simulation_.domain(), snapshot.selection)
        .first->second;
  }

  void remember(const Snapshot& snapshot) {
    const Index number = size_of(written_);
    const ViewMesh& mesh = mesh_of(snapshot);
    std::vector<MeshSize> sizes = mesh.sizes();
    for (Index block = 0; !own_cells_.empty() && block < size_of(sizes); ++block)
      sizes[block].cells = static_cast<Index>(own_cells_[number * size_of(sizes) + block]);
    series_.add(snapshot.time, number,
                mesh.describe(sizes, numbered_name("fields", number), snapshot.variables(), number));
    written_.push_back(snapshot);
  }

  void write_index() const {
    if (simulation_.communicator().is_root()) write_text_file(folder_ / "fields.xdmf", series_.text());
  }

  Simulation& simulation_;
  Path folder_;
  Schedule schedule_;
  std::vector<Snapshot> written_;
  std::vector<double> own_cells_;  ///< of each block in each snapshot, where those hold their own meshes
  xdmf::Series series_{simulation_.domain().blocks};
  std::map<std::string, ViewMesh> meshes_;
  bool has_mesh_ = false;
};

}  // namespace

RecorderPointer make_field_snapshots(Simulation& simulation, const Path& folder) {
  return std::make_unique<FieldSnapshots>(simulation, folder);
}

void write_diverged_field(Simulation& simulation, const Path& folder) {
  const Snapshot snapshot{simulation.time(), {}};
  const ViewMesh mesh(simulation.domain(), snapshot.selection);
  mesh.write_if_shared(folder, simulation.communicator());
  write_fields(simulation, snapshot, mesh, folder / "diverged.h5");
  if (!simulation.communicator().is_root()) return;
  write_text_file(folder / "diverged.xdmf",
                  xdmf::instant(snapshot.time, mesh.describe("diverged.h5", snapshot.variables())));
}

}  // namespace khamsin
