// The walls' changes of shape.
#include <algorithm>

#include "grids/walls/wall_mesh.hpp"
#include "particles/injection/release.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

/// Finds the bodies, and tells of every other wall that dust would change.
std::vector<int> read_bodies(const Entry& wear, Case& setup) {
  const std::vector<WallSide> sides = list_walls(setup.blocks);
  const std::vector<std::string> names = wall_names(setup.blocks);
  std::vector<int> bodies;
  for (int wall = 0; wall < count_of(names); ++wall) {
    bool changes = false;
    for (int group = 0; group < count_of(setup.particles.groups); ++group)
      changes =
          changes || (setup.particles.groups[group].concentration > 0 && changes_wall(setup, group, wall));
    if (wall < count_of(sides) && sides[wall].side == 2 && setup.blocks[sides[wall].block].is_loop(2) &&
        !setup.blocks[sides[wall].block].layer_distances.empty()) {
      bodies.push_back(sides[wall].block);
    } else if (changes) {
      warn_once(
          setup, wear,
          fmt::format("wall {} keeps its shape, since only the inner walls of profiles and annuli change",
                      names[wall]));
    }
  }
  if (bodies.empty())
    wear.fail("only the inner wall of a profile or an annulus can change. Give the case one");
  if (!setup.span.is_periodic())
    setup.notes.push_back(wear.path +
                          ": each wall moves by its mean along the span, so the bodies stay straight");
  return bodies;
}

void check_dust(const Entry& wear, const Case& setup, double end) {
  const std::vector<GroupSettings>& groups = setup.particles.groups;
  if (std::ranges::none_of(groups, [](const GroupSettings& group) { return group.concentration > 0; }))
    wear.fail("the rate of wear needs the real amount of dust. Give a group a 'concentration'");
  for (const GroupSettings& group : groups) {
    const Release& release = group.releases.front();
    if (group.concentration == 0 || count_due(release, end * (1 - 1e-3), true) < release.count) continue;
    throw InputError(
        "{}: with wear the dust must enter until the last shape's end, at time {:g}. Give this release a "
        "'rate' "
        "and no 'end'",
        release.where, end);
  }
}

}  // namespace

void read_wear(const Entry& root, Case& setup) {
  const Entry& wear = root["wear"];
  if (!wear) return;
  const double settle = wear["settle"].number, sample = wear["sample"].number;
  const int updates = wear["updates"].integer();
  check_dust(wear, setup, setup.time.end + updates * (settle + sample));
  setup.wear = {wear["duration"].number * setup.scales.time() / 3600,
                settle,
                sample,
                updates,
                read_bodies(wear, setup),
                wear.where()};
  OutputSettings& output = setup.output;
  if (std::ranges::any_of(setup.blocks, &Block::moves) && !setup.flow.frozen &&
      (output.stride != std::array{1, 1, 1} || (output.plane && setup.span.points > 1)))
    wear.fail(
        "with moving blocks each shape starts from the last one's fields. Remove their stride and plane");
  if (std::isinf(output.history_every)) output.history_every = sample / 32;
  if (!setup.statistics) setup.statistics = {.every = sample / 32};
  if (setup.statistics->start == 0) setup.statistics->start = std::max(setup.time.end - sample, 0.0);
  if (setup.statistics->start >= setup.time.end)
    wear.fail("the clean shape has no time in which to sample. Raise time.end, or lower statistics.start");
}

}  // namespace khamsin
