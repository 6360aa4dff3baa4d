// One substep of a sphere's contact with a soft wall, by velocity Verlet: a push, the drift, and another
// push.
#pragma once

#include "particles/physics/wall_laws.hpp"
#include "particles/walls/approach.hpp"

namespace khamsin {

class SoftPress {
 public:
  double longest_substep = HUGE_VAL;

  /// No contact.
  SoftPress() = default;
  KH_HOST_DEVICE SoftPress(const WallLaw& law, double diameter, double mass, const Touch& touch,
                           const NormalMotion& motion)
      : spring_(law.modulus, law.normal_restitution[0], diameter, mass),
        normal_(touch.normal),
        radius_(0.5 * diameter),
        overlap_(-touch.gap),
        restitution_(law.normal_restitution[0]),
        wall_speed_(dot(touch.velocity, touch.normal)) {
    constexpr double substeps_per_contact = 400;
    const double least_speed = 1e-12 + std::sqrt(1e-6 * radius_ * std::abs(motion.pressing));
    longest_substep = spring_.duration(overlap_, std::abs(motion.speed) + least_speed) / substeps_per_contact;
  }

  KH_INLINE bool exists() const { return radius_ > 0; }

  // Each gives a change of velocity.
  KH_INLINE Vec3 first_push(Vec3 velocity, double duration) {
    const double speed = dot(velocity, normal_) - wall_speed_;
    push_ = 0.5 * duration * spring_.acceleration(overlap_, speed);
    const bool bottoms_out = speed < 0 && overlap_ - duration * speed > deepest_overlap * radius_;
    return (bottoms_out ? -(1 + restitution_) * speed : push_) * normal_;
  }
  KH_INLINE Vec3 second_push(Vec3 velocity, Vec3 displacement, double duration) const {
    const double end_speed = dot(velocity, normal_) - wall_speed_ + push_,
                 overlap = overlap_ - dot(displacement, normal_) + duration * wall_speed_;
    return 0.5 * duration * spring_.acceleration(overlap, end_speed) * normal_;
  }

  /// At which the spring bears a steady load. It is 0 on a hard wall.
  KH_INLINE static double overlap_at_rest(const WallLaw& law, double diameter, double mass, double pressing) {
    if (law.model != WallModel::soft || pressing <= 0) return 0;
    const double stiffness = SoftContact(law.modulus, 1, diameter, mass).stiffness;
    return lesser(std::cbrt(square(pressing / stiffness)), deepest_overlap * 0.5 * diameter);
  }

 private:
  /// In radii. A wall that is too soft to stop the sphere is hard there.
  static constexpr double deepest_overlap = 0.9;

  SoftContact spring_;
  Vec3 normal_;
  double radius_ = 0, overlap_ = 0, restitution_ = 0, wall_speed_ = 0, push_ = 0;
};

}  // namespace khamsin
