#include "solver/restart/checkpoints.hpp"

#include <algorithm>

#include "kernels/errors/error.hpp"
#include "kernels/math/random.hpp"
#include "solver/base/log.hpp"
#include "solver/output/files/hdf5_file.hpp"
#include "solver/restart/checksum_trailer.hpp"

namespace khamsin {
namespace {

class Writer : public Archive {
 public:
  Writer(Hdf5File& file, Checksum& checksum, const Communicator& ranks)
      : file_(file), checksum_(checksum), ranks_(ranks) {}

  bool is_loading() const override { return false; }
  bool has(const std::string& /*name*/) override { return true; }
  void slab(const std::string& name, const Slab& slab, std::vector<double>& values) override {
    file_.write(name, slab, values);
    checksum_.add(file_.offset_of(name), slab, values);
  }
  void points(const std::string& name, const Slab& slab, const StridedPoints& values) override {
    file_.write(name, slab, values);
    checksum_.add(file_.offset_of(name), slab, values);
  }
  void list(const std::string& name, std::vector<double>& values) override {
    const Index own = ranks_.is_root() ? size_of(values) : 0;
    slab(name, {{ranks_.sum(own)}, {0}, {own}}, values);
  }
  void list_of_root(const std::string& name, std::vector<double>& values) override { list(name, values); }
  void rows(const std::string& name, int width, std::vector<double>& values) override {
    slab(name, slab_of_rows(ranks_, size_of(values) / width, width), values);
  }

 private:
  Hdf5File& file_;
  Checksum& checksum_;
  const Communicator& ranks_;
};

class Reader : public Archive {
 public:
  Reader(const Hdf5File& file, const Communicator& ranks) : file_(file), ranks_(ranks) {}

  bool is_loading() const override { return true; }
  bool has(const std::string& name) override { return file_.has(name); }
  void slab(const std::string& name, const Slab& slab, std::vector<double>& values) override {
    values = file_.read<double>(name, slab);
  }
  void points(const std::string& name, const Slab& slab, const StridedPoints& values) override {
    file_.read(name, slab, values);
  }
  void list(const std::string& name, std::vector<double>& values) override {
    values = file_.read<double>(name);
  }
  void list_of_root(const std::string& name, std::vector<double>& values) override {
    if (ranks_.is_root()) list(name, values);
  }
  void rows(const std::string& name, int width, std::vector<double>& values) override {
    const std::vector<Index> shape = file_.shape(name);
    const Index stored = shape.size() > 1 ? shape[1] : 1;
    values = file_.read<double>(name, part_of_rows(ranks_, shape[0], stored));
    if (stored == width) return;
    // Format 1 lacks the last column of two-way coupling, the gas's density, for which the reference value
    // serves. The count of hits on rough walls comes and goes with them, and any start will do.
    const std::vector<double> as_stored =
        std::exchange(values, std::vector<double>(values.size() / stored * width, 1.0));
    for (Index n = 0; n < size_of(as_stored); ++n) {
      if (n % stored < width) values[n / stored * width + n % stored] = as_stored[n];
    }
  }

 private:
  const Hdf5File& file_;
  const Communicator& ranks_;
};

Path last_checkpoint(const Path& folder) {
  const std::vector<Index> numbers = numbered_files(folder, "checkpoint");
  if (numbers.empty())
    throw InputError("{}: its checkpoints are gone. Restore the last of them", folder.string());
  return folder / numbered_name("checkpoint", numbers.back());
}

void add_text(std::vector<double>& print, const std::string& text) {
  print.push_back(static_cast<double>(text.size()));
  print.insert(print.end(), text.begin(), text.end());
}

void add_motion(std::vector<double>& print, const Motion& motion) {
  print.insert(print.end(), {motion.pivot.x, motion.pivot.y});
  for (const Expression& formula : {motion.translation[0], motion.translation[1], motion.angle}) {
    for (const Instruction& step : formula.instructions())
      print.insert(print.end(), {static_cast<double>(step.operation), step.constant});
  }
}

/// Sizes, sides, motions, and randomly weighted sums of the nodes and their roles. Unlike a hash, these can
/// be compared with a tolerance, for the last bits of a grid differ between compilers.
std::vector<double> grid_fingerprint(const Domain& domain) {
  std::vector<double> print{1.0 * domain.span.points, domain.span.length};
  print.insert(print.end(), domain.span.heights.begin(), domain.span.heights.end());
  for (int number = 0; number < count_of(domain.blocks); ++number) {
    const Block& block = domain.blocks[number];
    Random random(number);
    Vec3 sums;
    for (Index n = 0; n < block.shape.size(); ++n) {
      sums += (random.uniform() - 0.5) *
              in_space(block.nodes[n] - block.nodes[0],
                       domain.frames.differ() ? 0 : static_cast<double>(domain.roles(number)[n]));
    }
    add_text(print, block.name);
    print.insert(print.end(), {1.0 * block.shape.points[0], 1.0 * block.shape.points[1], block.nodes[0].x,
                               block.nodes[0].y, sums.x, sums.y, sums.z});
    for (int side = 0; side < plane_sides; ++side) print.push_back(static_cast<double>(block.sides[side]));
    for (const Opening& opening : block.openings)
      print.insert(print.end(), {1.0 * opening.side, 1.0 * opening.after, 1.0 * opening.before});
    if (block.moves()) add_motion(print, block.motion);
  }
  return print;
}

std::vector<double> particle_fingerprint(const ParticleSettings& particles) {
  std::vector<double> print{particles.two_way ? 1.0 : 0.0};
  for (const GroupSettings& group : particles.groups) {
    add_text(print, group.name);
    print.insert(print.end(), {group.model.tracer ? 1.0 : 0.0, group.model.spin ? 1.0 : 0.0,
                               group.model.heat ? 1.0 : 0.0, static_cast<double>(group.releases.size())});
    for (const Release& release : group.releases)
      print.insert(print.end(), {release.start, release.interval > 0 ? std::log(release.interval) : 0.0});
  }
  return print;
}

bool matches(Archive& archive, const std::string& name, const std::vector<double>& print) {
  std::vector<double> stored = print;
  archive.list(name, stored);
  return std::equal(print.begin(), print.end(), stored.begin(), stored.end(),
                    [](double a, double b) { return std::abs(a - b) <= 1e-9 * (1 + std::abs(a)); });
}

}  // namespace

double time_of_last_checkpoint(const Path& folder) {
  return Hdf5File::open(last_checkpoint(folder)).attribute("time").at(0);
}

void read_last_checkpoint(const Path& folder, const Communicator& ranks,
                          const std::function<void(Archive&)>& load) {
  const Hdf5File file = Hdf5File::open(last_checkpoint(folder));
  Reader reader(file, ranks);
  load(reader);
}

Checkpoints::Checkpoints(const Simulation& simulation, Path folder,
                         std::function<void(Archive&)> save_or_load)
    : simulation_(simulation), folder_(std::move(folder)), save_or_load_(std::move(save_or_load)) {}

void Checkpoints::save_or_check_fingerprints(Archive& archive, const Path& file) const {
  if (!matches(archive, "fingerprint/grid", grid_fingerprint(simulation_.domain()))) {
    throw InputError(
        "{}: the case's grid is not the checkpoint's. Restore the blocks, their motions and the span, or "
        "start a new run "
        "from this one with flow.start_from",
        file.string());
  }
  if (!matches(archive, "fingerprint/particles", particle_fingerprint(simulation_.setup().particles))) {
    throw InputError(
        "{}: the case's particles are not the checkpoint's: the coupling, the groups, their spin and heat, "
        "and their releases' starts and rates must stay. "
        "Restore them, or start a new run from this one with flow.start_from",
        file.string());
  }
}

void Checkpoints::save() {
  const Communicator& ranks = simulation_.communicator();
  const Path path = folder_ / numbered_name("checkpoint", newest_ + 1);
  Hdf5File file = Hdf5File::create(path, &ranks);
  file.set_attribute("format_version", {checkpoint_format_version});
  file.set_attribute("time", {simulation_.time()});
  Checksum checksum;
  Writer writer(file, checksum, ranks);
  save_or_check_fingerprints(writer, path);
  save_or_load_(writer);
  file.close();
  checksum.append_to(draft_of(path), ranks);
  ++newest_;
  if (!ranks.is_root()) return;
  commit_draft(path);
  for (const Index number : numbered_files(folder_, "checkpoint")) {
    if (number < newest_ - 1 || number > newest_)
      std::filesystem::remove(folder_ / numbered_name("checkpoint", number));
  }
}

bool Checkpoints::load() {
  const Communicator& ranks = simulation_.communicator();
  const std::vector<Index> numbers = numbered_files(folder_, "checkpoint");
  for (auto number = numbers.rbegin(); number != numbers.rend(); ++number) {
    const Path path = folder_ / numbered_name("checkpoint", *number);
    if (!has_valid_checksum(path, ranks)) {
      warn(ranks, fmt::format("{} is damaged (cut short, or its checksum is wrong) and is passed over",
                              path.string()));
      continue;
    }
    const Hdf5File file = Hdf5File::open(path);
    if (file.attribute("format_version").at(0) > checkpoint_format_version)
      throw InputError("{}: a later version of Khamsin wrote this. Resume with that one", path.string());
    Reader reader(file, ranks);
    save_or_check_fingerprints(reader, path);
    save_or_load_(reader);
    newest_ = *number;
    return true;
  }
  if (numbers.empty()) return false;
  throw RunError(
      "{}: every checkpoint is damaged. Restore one from a backup, or start a new run from a snapshot with "
      "flow.start_from",
      folder_.string());
}

}  // namespace khamsin
