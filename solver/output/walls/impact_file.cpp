#include "solver/output/walls/impact_file.hpp"

#include <fcntl.h>

#include <algorithm>
#include <cstring>
#include <unordered_map>
#include <utility>

#include "solver/base/log.hpp"

namespace khamsin {
namespace {

constexpr Index hits_read_at_once = 8192, ids_read_at_once = 2'000'000;

}  // namespace

ImpactFile::ImpactFile(Simulation& simulation, const Path& folder)
    : simulation_(simulation),
      path_(folder / "impacts.h5"),
      spare_(draft_of(folder / "spare_impacts.h5")),
      waiting_{.rows_before = std::vector<double>(simulation.groups())} {}

ImpactFile::~ImpactFile() {
  std::error_code ignored;
  if (missing_in_spare_) std::filesystem::remove(spare_, ignored);
}

void ImpactFile::add(const std::vector<ImpactRecord>& records) {
  if (records.empty()) return;
  if (!waiting_.file) {
    const Path path = draft_of(path_.parent_path() / "waiting_impacts.h5");
    waiting_.file = std::make_unique<RawFile>(path, O_RDWR | O_CREAT | O_TRUNC | O_APPEND);
    std::filesystem::remove(path);
  }
  waiting_.file->append(
      {reinterpret_cast<const char*>(records.data()), records.size() * sizeof(ImpactRecord)});
  waiting_.hits += size_of(records);
}

void ImpactFile::write() {
  const bool is_new = !exists(path_);
  if (!is_new && waiting_.hits == 0) return;
  const std::optional<Batch> missing = std::exchange(missing_in_spare_, {});
  std::error_code failure;
  if (missing) std::filesystem::rename(spare_, draft_of(path_), failure);
  const bool has_spare = missing && !failure;
  Hdf5File file = has_spare ? Hdf5File::amend_draft(path_)
                  : is_new  ? Hdf5File::create(path_)
                            : Hdf5File::amend(path_);
  if (has_spare) append(*missing, file);
  Batch next{.rows_before = append(waiting_, file)};
  file.close();
  std::filesystem::remove(spare_, failure);
  std::filesystem::create_hard_link(path_, spare_, failure);  // where there are no links, each write copies
  commit_draft(path_);
  std::swap(waiting_, next);
  if (!failure) missing_in_spare_ = std::move(next);
}

std::vector<double> ImpactFile::append(const Batch& batch, Hdf5File& file) const {
  constexpr Index each = sizeof(ImpactRecord);
  std::vector<double> rows = batch.rows_before;
  for (Index first = 0; first == 0 || first < batch.hits; first += hits_read_at_once) {
    std::vector<ImpactRecord> hits(lesser(hits_read_at_once, batch.hits - first));
    if (!hits.empty())
      std::memcpy(hits.data(), batch.file->read(first * each, size_of(hits) * each).data(),
                  hits.size() * each);
    for (int group = 0; group < simulation_.groups(); ++group)
      rows[group] = static_cast<double>(append_group(group, static_cast<Index>(rows[group]), hits, file));
  }
  return rows;
}

Index ImpactFile::append_group(int group, Index kept, const std::vector<ImpactRecord>& hits,
                               Hdf5File& file) const {
  std::vector<Index> ids, walls, bounces;
  std::vector<std::uint8_t> deposited;
  std::vector<double> times, positions, velocities, normals, diameters, erosions;
  const auto add = [](std::vector<double>& to, Vec3 value) {
    to.insert(to.end(), {value.x, value.y, value.z});
  };
  for (const ImpactRecord& impact : hits) {
    if (impact.group != group) continue;
    ids.push_back(impact.id);
    bounces.push_back(impact.bounce);
    erosions.push_back(impact.erosion);
    walls.push_back(impact.wall);
    deposited.push_back(impact.deposited ? 1 : 0);
    times.push_back(impact.time);
    diameters.push_back(impact.diameter);
    const WarpedPoint at = simulation_.domain().shown(impact.position, impact.time);
    add(positions, at.position);
    add(velocities, at.basis.to_cartesian(impact.velocity));
    add(normals, at.basis.to_cartesian(impact.normal));
  }
  const std::string name = simulation_.setup().particles.groups[group].name + "/";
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
  return kept + size_of(ids);
}

void ImpactFile::save_or_load(Archive& archive) {
  archive.list("output/impacts", waiting_.rows_before);
  if (!archive.is_loading()) return;
  for (int group = 0; group < simulation_.groups(); ++group) {
    const std::string& name = simulation_.setup().particles.groups[group].name;
    const bool has_count = archive.has("particles/" + name + "/attributes") &&
                           archive.has("particles/" + name + "/attributes/bounces");
    if (!has_count && waiting_.rows_before[group] > 0 && exists(path_)) count_earlier_bounces(group);
  }
  simulation_.communicator().barrier();
  if (!simulation_.communicator().is_root()) return;
  if (exists(path_)) return resume();
  if (std::ranges::max(waiting_.rows_before) > 0)
    warn(simulation_.communicator(),
         path_.string() + " is missing, and begins again with the hits from now on. The wall maps keep all");
  std::ranges::fill(waiting_.rows_before, 0);
}

template <class Visit>
void ImpactFile::for_earlier_ids(const Hdf5File& file, int group, const Visit& visit) const {
  const std::string name = simulation_.setup().particles.groups[group].name + "/id";
  const auto kept = static_cast<Index>(waiting_.rows_before[group]);
  for (Index first = 0; first < kept; first += ids_read_at_once)
    visit(first,
          file.read<Index>(name, {file.shape(name), {first}, {lesser(ids_read_at_once, kept - first)}}));
}

/// Before format 3, the particles did not carry that count.
void ImpactFile::count_earlier_bounces(int group) {
  const ParticlesView particles = simulation_.cloud().context(group).particles;
  const auto column = [&](int number) { return particles.table.variable(number).part(0, particles.size); };
  const std::vector<double> own = download(column(Columns::id));
  std::unordered_map<Index, Index> slots;
  for (Index slot = 0; slot < size_of(own); ++slot) slots[static_cast<Index>(own[slot])] = slot;
  std::vector<double> counts(own.size());
  for_earlier_ids(Hdf5File::open(path_), group, [&](Index /*first*/, const std::vector<Index>& ids) {
    for (const Index id : ids) {
      if (const auto found = slots.find(id); found != slots.end()) ++counts[found->second];
    }
  });
  upload(column(particles.columns.bounces), counts);
}

/// It also numbers the hits, if release 0.1 wrote them.
void ImpactFile::resume() {
  Hdf5File file = Hdf5File::amend(path_);
  for (int group = 0; group < simulation_.groups(); ++group) {
    const std::string name = simulation_.setup().particles.groups[group].name + "/bounce";
    if (file.has(name)) continue;
    std::unordered_map<Index, Index> counts;
    for_earlier_ids(file, group, [&](Index first, std::vector<Index> numbers) {
      for (Index& number : numbers) number = counts[number]++;
      file.append(name, first, 1, numbers);
    });
  }
  append(waiting_, file);
  file.commit();
}

}  // namespace khamsin
