#include "particles/injection/resuming.hpp"

#include <cstring>

#include <algorithm>

#include "kernels/errors/error.hpp"
#include "particles/injection/release.hpp"

namespace khamsin {
namespace {

constexpr const char* or_start_anew = "or start a new run from this one with flow.start_from";

bool differ(double a, double b) { return std::abs(a - b) > 1e-12 * (std::abs(a) + std::abs(b)); }

}  // namespace

GroupRecord GroupRecord::of(const GroupSettings& group, const std::vector<Index>& progress) {
  GroupRecord record{
      group.weight.mean, group.weight.at_diameter, group.model.density, group.concentration > 0, {}};
  for (int release = 0; release < count_of(group.releases); ++release) {
    Random random(release);
    double& sum = record.seeds.emplace_back();
    const auto add = [&](const Seed& seed) {
      for (const Vec3 part :
           {seed.position, seed.velocity, seed.spin, Vec3{seed.diameter, seed.temperature, 1}})
        sum += dot(part, draw_in({1, 1, 1}, {2, 2, 2}, random));
    };
    group.releases[release].seeds.for_each(add, progress[release]);
  }
  return record;
}

void refuse_new_concentration(const GroupSettings& group) {
  throw InputError(
      "{}: this group has been released without a concentration, so the dust that its parcels stand for is "
      "not known. Remove the concentration, {}",
      group.where, or_start_anew);
}

void check_changes(const GroupRecord& earlier, const GroupSettings& group, const std::vector<Index>& progress,
                   Index in_flight, bool statistics) {
  if (std::ranges::max(progress) == 0) return;
  const GroupRecord now = GroupRecord::of(group, progress);
  if (now.has_concentration && !earlier.has_concentration) refuse_new_concentration(group);
  const bool changes_weight = differ(now.weight, earlier.weight);
  if (const char* const key = changes_weight                                 ? "weight"
                              : differ(now.density, earlier.density)         ? "density"
                              : differ(now.at_diameter, earlier.at_diameter) ? "distribution of sizes"
                                                                             : nullptr;
      key != nullptr && (in_flight > 0 || (changes_weight && statistics))) {
    throw InputError(
        "{}: another {} would change the mass of the parcels {}. Restore it, {}", group.where, key,
        in_flight > 0 ? fmt::format("in flight, of which there are {}", in_flight) : "in the statistics",
        or_start_anew);
  }
  for (int release = 0; release < count_of(group.releases); ++release) {
    if (differ(now.seeds[release], earlier.seeds[release]))
      throw InputError(
          "{}: the {} seeds that have been released are no longer the first of these. Restore them, {}",
          group.releases[release].where, progress[release], or_start_anew);
  }
}

std::vector<Index> progress_from(double time, const GroupSettings& group, std::vector<Index> progress) {
  for (int n = 0; n < count_of(group.releases); ++n) {
    const Release& release = group.releases[n];
    const Index due = count_due(release, time, true);
    if (due > progress[n] && (release.interval == 0 || !release.seeds.empty())) {
      throw InputError(
          "{}: {} more particles would have had to start before the checkpoint, at time {:.6g}. Restore "
          "their number, {}",
          release.where, due - progress[n], time, or_start_anew);
    }
    progress[n] = std::max(progress[n], due);
  }
  return progress;
}

Index locate_among_new_walls(const Domain& domain, ParticleRows& rows) {
  const WallMesh walls(domain);
  const int width = rows.columns.count;
  const Index all = rows.size();
  Index kept = 0;
  for (Index n = 0; n < all; ++n) {
    const Location at =
        locate_clear_of_walls<4>(domain.composite().view(), walls.view(), rows.vector(Columns::position, n),
                                 0.499 * rows(Columns::diameter, n), domain.time(), 0);
    if (at.block < 0) continue;
    double* const row = &rows.values[kept++ * width];
    std::memmove(row, &rows.values[n * width], width * sizeof(double));
    row[Columns::block] = at.block;
    for (int axis = 0; axis < 2; ++axis) {
      row[Columns::coordinates + axis] = at.coordinates[axis];
      row[Columns::position + axis] = at.position[axis];
    }
    row[Columns::wall_clearance] = 0;
    row[Columns::wall_contact] = static_cast<double>(WallContact::flying);
  }
  rows.values.resize(kept * width);
  return all - kept;
}

}  // namespace khamsin
