#include "particles/walls/moving_walls.hpp"

#include "kernels/device/launch.cuh"
#include "particles/walls/placed_walls.hpp"

namespace khamsin {
namespace {

struct MeasureClearanceInMotion {
  ParticleEnvironment environment;
  ParticlesView particles;

  /// A lower bound on the distance to the set's walls. It looks no farther than `wanted`.
  KH_INLINE double distance_to(const WallSet& set, const Location& at, double wanted) const {
    const WallMeshView<Memory::device>& walls = environment.walls;
    const ComponentGrid& block = environment.composite.components[at.block];
    if (set.has_free_regions && set.frame == block.frame)
      return environment.wall_free_region_at(at.block, at.coordinates).depth_at(block.to_own(at.position));
    Placement frame = set.placement;
    frame.offset += shift_to_image(walls, set, frame, at.position);
    const Vec2 own = frame.to_own(at.position);
    const double reach = lesser(wanted, walls.longest_path);
    return search_tree(walls.of(set).tree, Box{own, own}.grown(reach), [](int /*segment*/) { return true; })
               ? 0.0
               : reach;
  }

  KH_INLINE void operator()(Index n) const {
    const Location at = particles.location(n);
    if (at.block < 0) return;
    const double radius = 0.5 * particles(Columns::diameter, n);
    // Enough for the next step, unless that is much longer. A particle with too little only takes longer.
    const double wanted = 2.0 * (environment.step * clearance_used(particles.vector(Columns::velocity, n)) +
                                 environment.wall_travel + radius) +
                          1e-4 * environment.walls.longest_path;
    double least = environment.walls.longest_path;
    for (Index set = 0; set < environment.walls.sets.size; ++set) {
      if (environment.walls.sets[set].tree_nodes > 0)
        least = lesser(least, distance_to(environment.walls.sets[set], at, wanted));
    }
    particles(Columns::wall_clearance, n) = least - radius;
  }
};

}  // namespace

DeviceWalls::DeviceWalls(const WallMesh& mesh)
    : sets_(mesh.sets),
      segments_(mesh.segments),
      tree_(mesh.tree),
      free_regions_(mesh.free_regions),
      device_sets_(mesh.sets),
      view_{segments_.view(), tree_.view(),        free_regions_.view(), mesh.longest_path,
            mesh.ends,        device_sets_.view(), mesh.periodicity} {}

double DeviceWalls::set_step(const Frames& frames, double start, double end, double reference) {
  double travel = 0;
  for (WallSet& set : sets_) {
    set.path = frames.path(set.frame, start, end, reference);
    set.placement = static_cast<Placement>(frames.pose(set.frame, reference));
    if (set.tree_nodes == 0) continue;
    // The speed is a parabola in time, which lies within its Bezier points.
    const FramePath& path = set.path;
    for (const Vec3 rates : {path.first_rates, path.first_rates + path.second_order,
                             path.first_rates + 2.0 * path.second_order + 3.0 * path.third_order})
      travel = greater(travel, (end - start) * (norm(in_plane(rates)) + set.reach * std::abs(rates.z)));
  }
  upload(device_sets_.view(), sets_);
  return travel;
}

void measure_clearance_in_motion(const ParticleEnvironment& environment, const ParticlesView& particles) {
  for_each(particles.size, MeasureClearanceInMotion{environment, particles});
}

void follow_frames(const ParticleEnvironment& environment, const ParticlesView& particles,
                   DeviceView<const Vec2> wraps) {
  const DeviceView<const ComponentGrid> blocks = environment.composite.components;
  const double travel = environment.wall_travel;
  for_each(
      particles.size, KH_LAMBDA(Index n) {
        if (particles.block(n) < 0) return;
        particles(Columns::wall_clearance, n) -= travel;
        if (wraps.size == 0) return;
        store_vector(
            particles.table, Columns::position, n,
            particles.vector(Columns::position, n) + in_space(wraps[blocks[particles.block(n)].frame]));
      });
}

}  // namespace khamsin
