// In which frame near_wall_drift.cu takes a substep where blocks move, and a free flight as that frame sees
// it.
#pragma once

#include "particles/advance/drift_calls.cuh"
#include "particles/walls/wall_frame.hpp"

namespace khamsin {
namespace {

KH_NOINLINE Pose call_pose(WallFrame frame, double time) { return frame.pose(time); }

/// A particle's free flight, as the frame sees it. The height counts from 0.
struct RelativeFlight {
  ParticleMotion<true> motion;
  Vec3 displacement;
};

/// `own` has `apparent` in the rate of its velocity, and so has the result.
KH_NOINLINE RelativeFlight call_drift_in_frame(WallFrame frame, ParticleState own, Vec3 apparent, double time,
                                               TimeInterval over) {
  own.motion.velocity.tendency.rate -= apparent;
  ParticleState absolute = frame.to_absolute(call_pose(frame, time), own);
  const Vec3 displacement = absolute.motion.drift(over);
  absolute.position += in_plane(displacement);
  ParticleState after = frame.to_own(call_pose(frame, time + over.length), absolute);
  after.motion.velocity.tendency.rate += apparent;
  return {after.motion, in_space(after.position - own.position, displacement.z)};
}

/// The frame for a particle's next substep, and the longest that this may be.
struct FrameChoice {
  WallFrame frame;
  double duration;
};

/// That of the walls that it touches, or else of the first that its flight meets, or else that of its block.
KH_NOINLINE FrameChoice call_choose_frame(const ParticleEnvironment& environment,
                                          const ParticleState& particle, int block, double radius,
                                          double time, double duration) {
  constexpr double largest_turn = 0.1;  // a chord in the frame must stay close to the flight
  const WallMeshView<Memory::device>& walls = environment.walls;
  for (Index n = 0; n < walls.sets.size; ++n)
    duration = lesser(duration, largest_turn / std::abs(call_pose({&walls.sets[n]}, time).spin));
  Vec2 path;
  for (int halvings = 0; halvings < 40; ++halvings, duration *= 0.5) {
    RelaxingValue<Vec3> velocity = particle.motion.velocity;
    path = in_plane(velocity.drift({duration, environment.exponential}));
    if (!(norm(path) > 0.5 * walls.longest_path)) break;
  }
  FrameChoice choice{{&walls.sets[environment.locator.composite.components[block].frame]}, duration};
  double earliest = 2;
  for (Index n = 0; n < walls.sets.size; ++n) {
    const WallSet& set = walls.sets[n];
    if (set.tree_nodes == 0) continue;
    const WallFrame frame{&set, shift_to_image(walls, set, call_pose({&set}, time), particle.position)};
    const Vec2 start = call_pose(frame, time).to_own(particle.position),
               end = call_pose(frame, time + duration).to_own(particle.position + path);
    const bool touches =
        call_nearest_wall(environment, &set, start, radius, 1.02 * radius + 1e-10 * walls.longest_path)
            .exists();
    const double fraction =
        touches ? 0.0 : call_first_hit(environment, &set, start, end - start, radius).fraction;
    if (fraction < earliest) choice.frame = frame;
    earliest = lesser(earliest, fraction);
  }
  return choice;
}

}  // namespace
}  // namespace khamsin
