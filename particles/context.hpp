// All that the particle kernels are given.
#pragma once

#include "grids/decomposition/partition.hpp"
#include "kernels/math/random.hpp"
#include "particles/advance/carrier.hpp"
#include "particles/physics/wall_laws.hpp"
#include "particles/storage/storage.hpp"
#include "particles/walls/placed_walls.hpp"
#include "particles/walls/wall_velocity.hpp"

namespace khamsin {

/// The grids, walls and gas that particles move through. It is the same for every group.
struct ParticleEnvironment {
  CompositeGridView<Memory::device> composite;
  WallMeshView<Memory::device> walls;
  DeviceView<const WallVelocityTable> wall_velocities;  ///< for each of `wall_names`
  DeviceView<const BlockPartition> partitions;
  DeviceView<const CarrierPatch> patches;
  GasProperties gas;
  BodyForces body;
  SpanView<Memory::device> span;
  int rank, ranks;
  int stencil;
  double exponential;  ///< 1, or 0 for verlet
  double middle_of_step = 0;
  // Where blocks move: the time for which they are placed, and how long the step is and how far a wall goes
  // in it.
  double time = 0, step = 0, wall_travel = 0;

  KH_INLINE int owner_of(int block, Vec2 coordinates) const {
    if (ranks == 1) return 0;
    const Node cell = partitions[block].shape.cell_at(coordinates);
    return patches[block].holds(cell, 1) ? rank : partitions[block].rank_of(cell);
  }
  KH_INLINE const WallFreeRegion& wall_free_region_at(int block, Vec2 coordinates) const {
    return walls.free_regions[composite.components[block].cell_index(coordinates)];
  }
};

KH_INLINE double clearance_used(Vec3 displacement) {
  return std::abs(displacement.x) + std::abs(displacement.y);
}

/// Whether a particle with this much `Columns::wall_clearance` cannot touch a wall on its way.
KH_INLINE bool is_within_clearance(double wall_clearance, Vec3 displacement) {
  return clearance_used(displacement) < wall_clearance;
}

/// What the kernels count for each group. The numbers that go to each other rank follow.
enum ParticleCounter {
  escaped,
  deposited,
  block_changes,
  global_searches,
  unlocated,
  jammed,
  collisions,
  beyond_drag_range,
  too_stiff,
  not_finite,
  waiting,
  counter_kinds
};

/// The keys of a group's random numbers. Its releases have those from 0 on.
enum RandomPurpose { for_walls = -1, for_brownian_motion = -2 };

struct GroupContext {
  int number;
  ParticleModel model;
  ParcelWeight weight;
  ParticlesView particles;
  DeviceView<const WallLaw> wall_laws;
  bool has_soft_walls, has_plain_walls;
  DeviceView<Index> counters;
  Random random;  ///< to be keyed by its purpose

  KH_INLINE double heat_capacity(const GasProperties& gas) const {
    return model.heat_capacity_ratio * gas.heat_capacity_p();
  }
  /// Whether the group needs the kernels' long form.
  bool has_optional_models() const {
    return model.needs_gradients() || model.heat || !model.drag.is_simple() || !has_plain_walls;
  }
};

/// Calls `launch.template operator()<N>()` with the stencil's width as a constant.
template <class Launch>
void with_stencil(int stencil, const Launch& launch) {
  if (stencil == 2) {
    launch.template operator()<2>();
  } else if (stencil == 4) {
    launch.template operator()<4>();
  } else {
    launch.template operator()<5>();
  }
}

}  // namespace khamsin
