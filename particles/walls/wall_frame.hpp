// A particle as it is seen from a moving wall, in whose frame its hits are found.
#pragma once

#include "particles/groups/storage.hpp"
#include "particles/walls/placed_walls.hpp"

namespace khamsin {

/// A particle's position in the plane, and its motion.
struct ParticleState {
  Vec2 position;
  ParticleMotion<true> motion;
};

struct WallFrame {
  const WallSet* set = nullptr;
  Vec2 shift;  ///< to the periodic image that the particle meets
  bool has_spin = false;

  KH_INLINE Pose pose(double time) const {
    Pose now = set->path.at(time);
    now.offset += shift;
    now.centre += shift;
    return now;
  }

  /// The rate of the velocity stays that of the real forces.
  KH_INLINE ParticleState to_own(const Pose& now, ParticleState particle) const {
    RelaxingValue<Vec3>&velocity = particle.motion.velocity, &spin = particle.motion.spin;
    velocity.value = now.turned_back(velocity.value - in_space(now.velocity_at(particle.position)));
    velocity.tendency.rate = now.turned_back(velocity.tendency.rate);
    spin.value = now.turned_back(spin.value) - Vec3{0, 0, has_spin ? now.spin : 0.0};
    spin.tendency.rate = now.turned_back(spin.tendency.rate);
    return {now.to_own(particle.position), particle.motion};
  }
  KH_INLINE ParticleState to_absolute(const Pose& now, ParticleState particle) const {
    RelaxingValue<Vec3>&velocity = particle.motion.velocity, &spin = particle.motion.spin;
    particle.position = now.to_absolute(particle.position);
    velocity.value = now.turned(velocity.value) + in_space(now.velocity_at(particle.position));
    velocity.tendency.rate = now.turned(velocity.tendency.rate);
    spin.value = now.turned(spin.value) + Vec3{0, 0, has_spin ? now.spin : 0.0};
    spin.tendency.rate = now.turned(spin.tendency.rate);
    return particle;
  }

  /// What the frame's own acceleration and turning seem to add to a particle's acceleration.
  KH_INLINE Vec3 apparent_acceleration(double time, const ParticleState& own) const {
    const Pose now = pose(time);
    const Vec3 of_frame = set->path.acceleration(time);
    const Vec2 arm = own.position - set->path.pivot;
    return in_space(square(now.spin) * arm - now.turned_back(in_plane(of_frame)) -
                    left_of(of_frame.z * arm + 2.0 * now.spin * in_plane(own.motion.velocity.value)));
  }
};

}  // namespace khamsin
