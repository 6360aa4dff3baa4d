// One group of particles as kernels see it.
#pragma once

#include "kernels/math/random.hpp"
#include "particles/groups/storage.hpp"

namespace khamsin {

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

}  // namespace khamsin
