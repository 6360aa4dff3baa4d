// One group of particles as kernels see it.
#pragma once

#include "kernels/math/random.hpp"
#include "particles/groups/storage.hpp"
#include "particles/physics/ranges.hpp"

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
  collisions_cut_short,
  too_stiff,
  not_finite,
  waiting,
  beyond_range,  ///< the first of one for each `LawRange`
  counter_kinds = beyond_range + law_ranges
};

/// The keys of a group's random numbers. Its releases have those from 0 on.
enum RandomPurpose { for_walls = -1, for_brownian_motion = -2, for_reinjection = -3 };

struct GroupContext {
  int number;
  ParticleModel model;
  ParcelWeight weight;
  ParticlesView particles;
  DeviceView<const WallLaw> wall_laws;
  DeviceView<Index> counters;
  Random random;  ///< to be keyed by its purpose

  KH_INLINE double heat_capacity(const GasProperties& gas) const {
    return model.heat_capacity_ratio * gas.heat_capacity_p();
  }
  /// For the hit of particle n that comes after this many others.
  KH_INLINE Random random_for_hit(Index n, double earlier_hits) const {
    return random.keyed(for_walls)
        .keyed(static_cast<Index>(particles(Columns::id, n)))
        .keyed(static_cast<Index>(earlier_hits));
  }
  KH_INLINE double hits(Index n) const {
    return particles.columns.hits >= 0 ? particles(particles.columns.hits, n) : 0.0;
  }
  /// Whether the group needs the kernels' long form.
  bool has_optional_models() const {
    return model.needs_gradients() || model.heat || !model.drag.is_simple();
  }
};

}  // namespace khamsin
