// The searches of near_wall_drift.cu, which alone includes this. It makes each in several places, and inlined
// in all they would take nvcc many minutes.
//
// Never hand a KH_NOINLINE function a member of NearWallDrift by reference. The whole object would then live
// in memory, and nvcc 13.0 crashes at random on the hundreds of pointers into the kernel's argument that
// this makes.
#pragma once

#include "particles/coupling/transfer.hpp"
#include "particles/physics/rebound.hpp"
#include "particles/tracking/relocate.cuh"

namespace khamsin {
namespace {

template <int N>
KH_NOINLINE Location call_relocate(const ParticleEnvironment& environment, Location moved,
                                   DeviceView<Index> counters) {
  return relocate<N>(environment.locator, moved, counters);
}

template <int N>
KH_NOINLINE double call_fraction_before_escape(const ParticleEnvironment& environment, Vec2 start,
                                               Vec2 path) {
  return fraction_before_escape<N>(environment.locator.composite, start, start + path);
}

KH_INLINE WallMeshView<Memory::device> walls_of(const WallMeshView<Memory::device>& all, const WallSet* set) {
  return set != nullptr ? all.of(*set) : all;
}

KH_NOINLINE Contact call_first_hit(const ParticleEnvironment& environment, const WallSet* set, Vec2 start,
                                   Vec2 path, double radius) {
  return first_hit(walls_of(environment.walls, set), start, path, radius);
}

KH_NOINLINE Contact call_nearest_wall(const ParticleEnvironment& environment, const WallSet* set, Vec2 centre,
                                      double radius, double reach) {
  return nearest_wall(walls_of(environment.walls, set), centre, radius, reach);
}

KH_NOINLINE Rebound call_rebound_on_wall(const WallLaw& law, const Grain& grain, Vec3 normal, Random random) {
  return rebound_on_wall(law, grain, normal, random);
}

}  // namespace
}  // namespace khamsin
