// What a resumed case may change in a group, so that the particles of the past stay as they were.
#pragma once

#include "grids/domain/domain.hpp"
#include "particles/groups/storage.hpp"

namespace khamsin {

/// What a checkpoint remembers of a group's settings.
struct GroupRecord {
  double weight, at_diameter, density;
  bool has_concentration;
  std::vector<double> seeds;  ///< for each release, a weighted sum of those that it has let go

  static GroupRecord of(const GroupSettings& group, const std::vector<Index>& progress);
};

/// Throws if the group's settings would change parcels that the run still counts by them: those in flight, or
/// all if it has taken `statistics`.
void check_changes(const GroupRecord& earlier, const GroupSettings& group, const std::vector<Index>& progress,
                   Index in_flight, bool statistics);
[[noreturn]] void refuse_new_concentration(const GroupSettings& group);

/// The progress with which the releases go on at `time`. A stream that had ended goes on from now. Throws if
/// other particles are due in the past.
std::vector<Index> progress_from(double time, const GroupSettings& group, std::vector<Index> progress);

/// Locates particles whose walls have changed. It takes out those that a wall has grown over, and returns
/// their number.
Index locate_among_new_walls(const Domain& domain, ParticleRows& rows);

}  // namespace khamsin
