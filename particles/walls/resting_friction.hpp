// Coulomb's friction on a sphere that lies on a wall, as a force that is constant over one substep.
#pragma once

#include "particles/groups/storage.hpp"
#include "particles/physics/hard_spheres.hpp"

namespace khamsin {

/// A wall on which a sphere lies. Its normal may turn during the substep.
struct Support {
  Vec3 normal, last_normal, velocity;
  double friction;
};

/// What friction adds to a substep.
struct FrictionEffect {
  Vec3 displacement, velocity, spin;
};

/// The force that ends the slip by the end of the substep, or as much of it as friction can give. So the
/// sphere rolls or slides. One that cannot spin stays put or slides.
KH_INLINE FrictionEffect resting_friction(ParticleMotion<true> free, bool can_spin, double diameter,
                                          const Support& wall, TimeInterval over) {
  const PhiFunctions of_velocity = over.weights(free.velocity.tendency.decay);
  const double turning = can_spin ? over.weights(free.spin.tendency.decay).phi1 : 0.0;
  free.drift(over);
  const double pressing = greater(-dot(free.velocity.value, wall.last_normal), 0.0) / of_velocity.phi1;
  Vec3 slip =
      velocity_at_contact(free.velocity.value - wall.velocity, free.spin.value, diameter, wall.normal);
  slip -= dot(slip, wall.normal) * wall.normal;
  if (norm(slip) == 0) return {};
  const Vec3 impulse =
      -lesser(1.0 / (of_velocity.phi1 + 2.5 * turning), wall.friction * pressing / norm(slip)) * slip;
  return {over.length * of_velocity.phi2 * impulse, of_velocity.phi1 * impulse,
          turning * change_of_spin(impulse, diameter, wall.normal)};
}

}  // namespace khamsin
