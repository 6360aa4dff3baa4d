#include "particles/walls/device_walls.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct MeasureClearanceInMotion {
  Locator locator;
  WallsInStep walls;
  ParticlesView particles;

  /// A lower bound on the distance to the set's walls. It looks no farther than `wanted`.
  KH_INLINE double distance_to(const WallSet& set, const Location& at, double wanted) const {
    const ComponentGrid& block = locator.composite.components[at.block];
    if (set.has_free_regions && set.frame == block.frame)
      return walls.free_region_at(locator, at).depth_at(block.to_own(at.position));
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
    const double radius = 0.5 * walls.warp_bounds.in_plane * particles(Columns::diameter, n);
    // Enough for the next step, unless that is much longer. A particle with too little only takes longer.
    const double wanted = 2.0 * (walls.step * walls.warp_bounds.in_plane *
                                     clearance_used(particles.vector(Columns::velocity, n)) +
                                 walls.travel + radius) +
                          1e-4 * walls.longest_path;
    double least = walls.longest_path;
    for (Index set = 0; set < walls.sets.size; ++set) {
      if (walls.sets[set].tree_nodes > 0) least = lesser(least, distance_to(walls.sets[set], at, wanted));
    }
    particles(Columns::wall_clearance, n) = least - radius;
  }
};

}  // namespace

DeviceWalls::DeviceWalls(const DeviceDomain& grids, const WallMesh& mesh,
                         const std::vector<WallMotion>& motions)
    : domain_(grids.host()),
      sets_(mesh.sets),
      velocities_(domain_, motions),
      segments_(mesh.segments),
      tree_(mesh.tree),
      free_regions_(mesh.free_regions),
      device_sets_(mesh.sets),
      view_{{segments_.view(), tree_.view(), free_regions_.view(), mesh.longest_path, mesh.ends,
             device_sets_.view(), mesh.periodicity, grids.warp(), mesh.warp_bounds},
            velocities_.view()} {}

void DeviceWalls::begin_step(double end) {
  if (!view_.moves()) return;
  view_.time = domain_.time();
  view_.step = end - view_.time;
  view_.travel = set_paths(view_.time, end);
}

DeviceView<const Vec2> DeviceWalls::end_step(double step) {
  const double end = domain_.time();
  view_.middle_of_step = end - step / 2;
  velocities_.set_time(view_.middle_of_step);
  if (!view_.moves()) return {};
  const double start = std::exchange(view_.time, end);
  set_paths(start, end);
  const Frames& frames = domain_.frames;
  std::vector<Vec2> wraps(frames.count());
  for (int frame = 0; frame < frames.count(); ++frame)
    wraps[frame] = frames.whole_periods(frame, start) - frames.whole_periods(frame, end);
  if (std::ranges::all_of(wraps, [](Vec2 wrap) { return norm(wrap) == 0; })) return {};
  const DeviceView<Vec2> on_device = wraps_.workspace(size_of(wraps));
  upload(on_device, wraps);
  return on_device;
}

double DeviceWalls::set_paths(double start, double end) {
  const Frames& frames = domain_.frames;
  const double reference = domain_.time();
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

void measure_clearance_in_motion(const Locator& locator, const WallsInStep& walls,
                                 const ParticlesView& particles) {
  for_each(particles.size, MeasureClearanceInMotion{locator, walls, particles});
}

void allow_for_motion(const Locator& locator, const WallsInStep& walls, const ParticlesView& particles,
                      DeviceView<const Vec2> wraps) {
  const DeviceView<const ComponentGrid> blocks = locator.composite.components;
  const double travel = walls.travel;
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
