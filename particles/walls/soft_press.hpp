// One substep of a sphere's contact with a soft wall, by velocity Verlet: a push, the drift, and another
// push.
#pragma once

#include "particles/physics/integrator.hpp"
#include "particles/physics/wall_laws.hpp"

namespace khamsin {

class SoftPress {
 public:
  double longest_substep = HUGE_VAL;

  /// No contact.
  SoftPress() = default;
  KH_HOST_DEVICE SoftPress(const WallLaw& law, double diameter, double mass, Vec3 normal, double overlap,
                           const RelaxingValue<Vec3>& velocity)
      : spring_(law.modulus, law.normal_restitution[0], diameter, mass),
        normal_(normal),
        radius_(0.5 * diameter),
        overlap_(overlap),
        restitution_(law.normal_restitution[0]) {
    constexpr double substeps_per_contact = 400;
    const double least_speed =
        1e-12 + std::sqrt(1e-6 * radius_ * std::abs(dot(velocity.tendency.rate, normal)));
    longest_substep =
        spring_.duration(overlap, std::abs(dot(velocity.value, normal)) + least_speed) / substeps_per_contact;
  }

  KH_INLINE bool exists() const { return radius_ > 0; }

  // Each gives a change of velocity.
  KH_INLINE Vec3 first_push(Vec3 velocity, double duration) {
    const double speed = dot(velocity, normal_);
    push_ = 0.5 * duration * spring_.acceleration(overlap_, speed);
    // A wall too soft to stop the particle is hard once the centre nearly reaches it.
    const bool bottoms_out = speed < 0 && overlap_ - duration * speed > 0.9 * radius_;
    return (bottoms_out ? -(1 + restitution_) * speed : push_) * normal_;
  }
  KH_INLINE Vec3 second_push(Vec3 velocity, Vec3 displacement, double duration) const {
    const double end_speed = dot(velocity, normal_) + push_;
    return 0.5 * duration * spring_.acceleration(overlap_ - dot(displacement, normal_), end_speed) * normal_;
  }

 private:
  SoftContact spring_;
  Vec3 normal_;
  double radius_ = 0, overlap_ = 0, restitution_ = 0, push_ = 0;
};

}  // namespace khamsin
