// The walls on the device, and each particle's clearance from them.
#pragma once

#include "particles/groups/storage.hpp"
#include "particles/walls/wall_queries.hpp"
#include "particles/walls/wall_velocity.hpp"

namespace khamsin {

struct WallsInStep : WallMeshView<Memory::device> {
  DeviceView<const WallVelocityTable> velocities;  ///< for each of `wall_names`
  double middle_of_step = 0;
  // These stay 0 unless blocks move.
  double time = 0;  ///< for which the blocks are placed
  double step = 0;
  double travel = 0;  ///< the farthest that any point of a wall moves in the step

  KH_INLINE const WallFreeRegion& free_region_at(const Locator& locator, const Location& at) const {
    return free_regions[locator.composite.components[at.block].cell_index(at.coordinates)];
  }

  /// Where a sphere touches a wall in the grids, within one period of the domain.
  KH_INLINE static Vec3 contact_of(const Locator& locator, const Sphere& sphere, const Touch& touch) {
    const Vec3 contact = sphere.moved(-sphere.radius * touch.normal, 0).in_grids(locator.warp);
    return in_space(locator.composite.periodicity.reduce(in_plane(contact)), locator.span.wrap(contact.z));
  }

  /// Of the wall's surface, which may slide along itself. `at` is the location of the sphere that touches it.
  /// A wall stays where it is in its block, so the part of its velocity that blows gas through it is left
  /// out.
  KH_INLINE Vec3 surface_velocity(const Locator& locator, const Location& at, const Touch& touch,
                                  double when) const {
    const WallVelocityTable& table = velocities[touch.wall];
    const Vec3 own =
        warp.basis_at(touch.centre)
            .to_cartesian(touch.is_on_end() ? table.on_end(locator.composite.components[at.block],
                                                           at.coordinates, when - middle_of_step)
                                            : table.on_side(segments[touch.segment].number, touch.s,
                                                            locator.span, touch.z, when - middle_of_step));
    return touch.velocity + (own - dot(own, touch.normal) * touch.normal);
  }

  /// The least gap from the ends, in the grids, of a sphere that goes between two heights.
  KH_INLINE double gap_from_ends(double z, double change, double radius) const {
    return lesser(ends.gap(z, 0), ends.gap(z + change, 0)) - warp_bounds.along_span * radius;
  }
};

KH_INLINE double clearance_used(Vec3 displacement) {
  return std::abs(displacement.x) + std::abs(displacement.y);
}

/// Whether a particle with this much `Columns::wall_clearance` cannot touch a wall on its way.
KH_INLINE bool is_within_clearance(double wall_clearance, Vec3 displacement) {
  return clearance_used(displacement) < wall_clearance;
}

class DeviceWalls {
 public:
  DeviceWalls(const DeviceDomain& grids, const WallMesh& mesh, const std::vector<WallMotion>& motions);

  const WallsInStep& view() const { return view_; }
  /// Sets the walls' paths from the domain's time to `end`.
  void begin_step(double end);
  /// Once the domain has been placed for the end of the step. Returns the whole periods by which each frame
  /// has wrapped round, or nothing if none has.
  DeviceView<const Vec2> end_step(double step);

 private:
  /// For blocks that are placed as at the domain's time. Returns the walls' travel.
  double set_paths(double start, double end);

  const Domain& domain_;
  std::vector<WallSet> sets_;
  WallVelocities velocities_;
  DeviceBuffer<WallSegment> segments_;
  DeviceBuffer<BoxTreeNode> tree_;
  DeviceBuffer<WallFreeRegion> free_regions_;
  DeviceBuffer<WallSet> device_sets_;
  DeviceBuffer<Vec2> wraps_;
  WallsInStep view_;
};

/// Sets each particle's `wall_clearance` from walls that move.
void measure_clearance_in_motion(const Locator& locator, const WallsInStep& walls,
                                 const ParticlesView& particles);

/// Before a drift among moving blocks: takes the walls' travel off the clearances, and shifts the particles
/// of each frame by its `wraps`.
void allow_for_motion(const Locator& locator, const WallsInStep& walls, const ParticlesView& particles,
                      DeviceView<const Vec2> wraps);

}  // namespace khamsin
