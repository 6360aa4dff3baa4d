// The normal forces and Coulomb's friction of the walls on which a sphere rests, over one substep.
//
// Each force is constant in size and turns with its wall's normal. Its sizes are those that leave the sphere
// on the wall, with no normal velocity, at the end of the substep. The result is of second order at any ratio
// of the substep to the response time.
#pragma once

#include "particles/physics/hard_spheres.hpp"
#include "particles/physics/integrator.hpp"
#include "particles/walls/touch.hpp"

namespace khamsin {

/// A wall at the end of the substep.
struct Support {
  Vec3 first_normal, normal;
  double height;    ///< above its place of rest, at which the sphere would be without any wall
  Vec3 velocity;    ///< of the surface
  Vec3 spin;        ///< of the wall, for a sphere that can spin
  Vec3 first_slip;  ///< at the start
  double friction;
  double adhesion;  ///< the largest acceleration with which the wall may pull

  /// Turns a vector from how the wall stands at the end to how it stood at this fraction of the substep.
  KH_INLINE Vec3 turned_to(double fraction, Vec3 at_end) const {
    const Vec3 change = normal - first_normal;
    if (dot(change, change) == 0) return at_end;
    const Vec3 then = unit(first_normal + fraction * change), axis = cross(normal, then);
    const double cosine = dot(normal, then);
    return cosine * at_end + cross(axis, at_end) + dot(axis, at_end) / (1.0 + cosine) * axis;
  }
};

struct Supports {
  Support each[Touches::most];
  int count = 0;
};

/// What the walls add to a substep.
struct Reaction {
  Vec3 displacement, velocity, spin;
  bool slips = false;  ///< against friction
};

KH_INLINE Vec3 along_wall(Vec3 vector, Vec3 normal) { return vector - dot(vector, normal) * normal; }

/// Solves for all walls together, by Gauss and Seidel's iteration.
class SupportForces {
 public:
  /// `velocity` and `spin` are those at the end of a free flight.
  KH_HOST_DEVICE SupportForces(const Supports& walls, const RelaxingValue<Vec3>& velocity,
                               const RelaxingValue<Vec3>& spin, bool can_spin, double diameter,
                               TimeInterval over)
      : walls_(walls),
        velocity_(velocity.value),
        spin_(spin.value),
        diameter_(diameter),
        length_(over.length),
        weights_(over.weights(velocity.tendency.decay)),
        spin_response_(can_spin ? over.weights(spin.tendency.decay).phi1 / weights_.phi1 : 0.0) {}

  KH_INLINE Reaction solve() {
    push_positions();
    iterate([&](int n) { return is_held_[n] ? push_velocity(n) + rub(n) : 0.0; });
    for (int n = 0; n < walls_.count; ++n)
      total_.displacement +=
          length_ * for_velocity() * walls_.each[n].turned_to(for_position(), friction_[n]);
    push_positions();
    for (int n = 0; n < walls_.count; ++n) total_.slips = total_.slips || slips_[n];
    return total_;
  }

 private:
  // The mean times, as fractions of the substep, at which a force acts on the final position and velocity.
  KH_INLINE double for_position() const { return weights_.phi3 / weights_.phi2; }
  KH_INLINE double for_velocity() const { return weights_.phi2 / weights_.phi1; }

  /// `improve` returns the size of its change.
  template <class Improve>
  KH_INLINE void iterate(const Improve& improve) {
    double first = 0;
    KH_NO_UNROLL
    for (int round = 0; round < 200; ++round) {
      double change = 0;
      KH_NO_UNROLL
      for (int n = 0; n < walls_.count; ++n) change += improve(n);
      if (round == 0) first = change;
      if (change <= 1e-12 * first + 1e-300 || (round > 0 && change < 1e-16 * norm(velocity_))) break;
    }
  }

  KH_INLINE void push_positions() {
    if (walls_.count == 1) return void(push_position(0));
    iterate([&](int n) { return push_position(n); });
  }

  KH_INLINE double push_position(int n) {
    const Support& wall = walls_.each[n];
    const Vec3 direction = wall.turned_to(for_position(), wall.normal);
    const double least = -wall.adhesion * square(length_) * weights_.phi2,
                 wanted = shifts_[n] -
                          (wall.height + dot(total_.displacement, wall.normal)) / dot(direction, wall.normal),
                 change = greater(wanted, least) - shifts_[n];
    is_held_[n] = wanted >= least;
    shifts_[n] += change;
    total_.displacement += change * direction;
    return std::abs(change) / length_;
  }

  KH_INLINE double push_velocity(int n) {
    const Support& wall = walls_.each[n];
    const Vec3 direction = wall.turned_to(for_velocity(), wall.normal);
    const double speed = dot(velocity_ + total_.velocity - wall.velocity, wall.normal),
                 change = greater(-speed / dot(direction, wall.normal),
                                  -wall.adhesion * length_ * weights_.phi1 - pushes_[n]);
    pushes_[n] += change;
    total_.velocity += change * direction;
    return std::abs(change);
  }

  /// The friction that ends the slip, or else Coulomb's against the slip in mid substep.
  KH_INLINE double rub(int n) {
    const Support& wall = walls_.each[n];
    if (wall.friction <= 0) return 0;
    const double mobility = 1.0 + 2.5 * spin_response_, most = wall.friction * greater(pushes_[n], 0.0);
    const Vec3 slip = velocity_at_contact(velocity_ + total_.velocity - wall.velocity,
                                          spin_ + total_.spin - wall.spin, diameter_, wall.normal);
    const Vec3 free_slip = along_wall(slip, wall.normal) - mobility * friction_[n];
    slips_[n] = norm(free_slip) > mobility * most;
    Vec3 wanted = -1.0 / mobility * free_slip;
    if (slips_[n]) {
      const Vec3 earlier = along_wall(wall.first_slip, wall.normal),
                 middle = dot(earlier, free_slip) > 0
                              ? free_slip + (1.0 - for_velocity()) * (earlier - free_slip)
                              : free_slip;
      wanted = -most / norm(middle) * middle;
    }
    const Vec3 change = wanted - friction_[n];
    friction_[n] = wanted;
    total_.velocity += wall.turned_to(for_velocity(), change);
    if (spin_response_ > 0)
      total_.spin +=
          spin_response_ * wall.turned_to(for_velocity(), change_of_spin(change, diameter_, wall.normal));
    return norm(change);
  }

  const Supports& walls_;
  Vec3 velocity_, spin_;
  double diameter_, length_;
  PhiFunctions weights_;
  double spin_response_;  ///< to a steady force, over the velocity's
  Reaction total_;
  // For each wall: what its normal force adds to position and velocity, and its friction to the velocity.
  double shifts_[Touches::most] = {}, pushes_[Touches::most] = {};
  Vec3 friction_[Touches::most];
  bool is_held_[Touches::most] = {}, slips_[Touches::most] = {};
};

}  // namespace khamsin
