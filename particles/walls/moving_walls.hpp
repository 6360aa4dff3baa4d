// The walls on the device, and what it takes to keep particles clear of those that move.
#pragma once

#include "particles/context.hpp"

namespace khamsin {

class DeviceWalls {
 public:
  explicit DeviceWalls(const WallMesh& mesh);

  const WallMeshView<Memory::device>& view() const { return view_; }
  /// Sets the walls' paths through a step, for blocks that are placed as at the time `reference`. Returns the
  /// farthest that any point of a wall goes.
  double set_step(const Frames& frames, double start, double end, double reference);

 private:
  std::vector<WallSet> sets_;
  DeviceBuffer<WallSegment> segments_;
  DeviceBuffer<BoxTreeNode> tree_;
  DeviceBuffer<WallFreeRegion> free_regions_;
  DeviceBuffer<WallSet> device_sets_;
  WallMeshView<Memory::device> view_;
};

/// Sets each particle's `wall_clearance`, with the walls as they are at the environment's time.
void measure_clearance_in_motion(const ParticleEnvironment& environment, const ParticlesView& particles);

/// Before a step: takes the walls' travel off the clearances, and moves the particles of each frame by the
/// whole periods by which it has wrapped round.
void follow_frames(const ParticleEnvironment& environment, const ParticlesView& particles,
                   DeviceView<const Vec2> wraps);

}  // namespace khamsin
