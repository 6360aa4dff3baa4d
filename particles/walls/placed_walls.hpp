// Where a sphere touches walls that may have moved, with all of them held as they are at one time.
#pragma once

#include "particles/walls/wall_contact.hpp"

namespace khamsin {

/// From a set, placed by `frame`, to its periodic image that a particle at the position can meet.
template <Memory Space>
KH_INLINE Vec2 shift_to_image(const WallMeshView<Space>& walls, const WallSet& set, const Placement& frame,
                              Vec2 position) {
  return walls.periodicity.nearest_shift(position - frame.to_absolute(set.middle)) + set.shift;
}

/// The pose of that image.
template <Memory Space>
KH_INLINE Pose pose_near(const WallMeshView<Space>& walls, const WallSet& set, double time, Vec2 position) {
  Pose pose = set.path.at(time);
  const Vec2 shift = shift_to_image(walls, set, pose, position);
  pose.offset += shift;
  pose.centre += shift;
  return pose;
}

/// Its normal is absolute.
struct PlacedContact : Contact {
  Vec2 velocity;  ///< of the wall's block there
};

/// Calls query(walls, frame) for each set, or once for all walls if none moves. Returns the contact for which
/// `measure` is least.
template <Memory Space, class Query>
KH_INLINE PlacedContact best_of_sets(const WallMeshView<Space>& walls, double time, Vec2 position,
                                     double Contact::*measure, const Query& query) {
  PlacedContact best;
  const Index sets = greater(walls.sets.size, Index{1});
  KH_NO_UNROLL
  for (Index n = 0; n < sets; ++n) {
    if (walls.moves() && walls.sets[n].tree_nodes == 0) continue;
    const Pose pose = walls.moves() ? pose_near(walls, walls.sets[n], time, position) : Pose{};
    const Contact found = query(walls.moves() ? walls.of(walls.sets[n]) : walls, pose);
    if (!found.exists() || (best.exists() && best.*measure <= found.*measure)) continue;
    best = {found, pose.velocity_at(position)};
    best.normal = pose.turned(found.normal);
  }
  return best;
}

template <Memory Space>
KH_INLINE PlacedContact first_hit_at(const WallMeshView<Space>& walls, double time, Vec2 start, Vec2 path,
                                     double radius) {
  return best_of_sets(walls, time, start, &Contact::fraction,
                      [&](const WallMeshView<Space>& some, const Placement& frame) {
                        return first_hit(some, frame.to_own(start), frame.turned_back(path), radius);
                      });
}

template <Memory Space>
KH_INLINE PlacedContact nearest_wall_at(const WallMeshView<Space>& walls, double time, Vec2 centre,
                                        double radius, double reach) {
  return best_of_sets(walls, time, centre, &Contact::gap,
                      [&](const WallMeshView<Space>& some, const Placement& frame) {
                        return nearest_wall(some, frame.to_own(centre), radius, reach);
                      });
}

}  // namespace khamsin
