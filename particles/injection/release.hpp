// When and where particles enter.
#pragma once

#include "particles/injection/inlet.hpp"
#include "particles/injection/reinjection.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// A region must have at least one part in this many in the gas.
inline constexpr int thinnest_region = 200;

KH_INLINE Vec3 point_in(Vec3 low, Vec3 high, Vec3 fractions) {
  const Vec3 size = high - low;
  return low + Vec3{size.x * fractions.x, size.y * fractions.y, size.z * fractions.z};
}

KH_INLINE Vec3 draw_in(Vec3 low, Vec3 high, Random& random) {
  Vec3 fractions;
  for (int axis = 0; axis < 3; ++axis) fractions[axis] = random.uniform();
  return point_in(low, high, fractions);
}

/// Its block is -1 unless the centre is in the gas, at least `radius` from the walls as they are at `time`.
/// Since the blocks were placed, those may have gone as far as `travel`.
template <int N, Memory Space>
KH_INLINE Location locate_clear_of_walls(const CompositeGridView<Space>& composite,
                                         const WallMeshView<Space>& walls, Vec3 position, double radius,
                                         double time, double travel) {
  const Location at = locate_anywhere<N>(composite, in_plane(position));
  if (at.block < 0 || is_buried(composite, at)) return {};
  // The search accepts positions a few cells past a wall, so look that far for one.
  const Mapping cell = map_coordinates<N>(composite, composite.components[at.block], at.coordinates);
  const double reach = radius + 3.0 * greater(norm(cell.along_i), norm(cell.along_j)) + travel;
  return nearest_touch(walls, Sphere::at(walls.warp, in_space(at.position, position.z), radius, time), reach)
                     .gap < -1e-12
             ? Location{}
             : at;
}

/// The particles of a release that are due before `time`, or at it too if `inclusive`.
Index count_due(const Release& release, double time, bool inclusive);

/// Throws if a seed, or all of the region, lies outside the gas when its release starts.
void check_releases(const Domain& domain, const WallMesh& walls, const ParticleSettings& settings);

/// The next particles of one release.
struct ReleaseBatch {
  Index first_number, first_id;  ///< within the release, and within the group
  double start, interval;
  Vec3 region_low, region_high;
  DeviceView<const Seed> seeds;  ///< from the batch's first on
  DeviceView<const Quantile> sizes;
  Random random;
  InletView inlet;
  double dust_per_flow;  ///< the real dust that a unit of parcel mass stands for, at a unit of volume flow
  double largest_size_ratio;                     ///< as `Release` has it
  DeviceView<const Reinjected> reinjected = {};  ///< if the particles are not new
};

/// Gives each fresh slot its id, size, clock and position. Every rank draws the same particles and keeps its
/// own.
void position_batch(const ParticleEnvironment& environment, const GroupContext& fresh,
                    const ReleaseBatch& batch);

}  // namespace khamsin
