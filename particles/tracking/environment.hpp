// What the particles move through. It is the same for every group.
#pragma once

#include "grids/sampling/field_sampler.hpp"
#include "particles/groups/group_context.hpp"
#include "particles/walls/device_walls.hpp"

namespace khamsin {

/// The gas as particles sample it.
struct Carrier {
  /// Where each vector starts in `gradients`.
  static constexpr int vorticity = 0, pressure_gradient = 3, temperature_gradient = 6, gradient_count = 9;

  FieldSampler primitives;
  FieldSampler gradients;  ///< empty unless a group needs them
};

struct ParticleEnvironment {
  Locator locator;
  WallsInStep walls;
  Carrier carrier;
  GasProperties gas, medium;  ///< the latter as in `ParticleSettings`
  double real_rarefaction;
  BodyForces body;
  int stencil;
  double exponential;  ///< 1, or 0 for verlet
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
