// How a sphere leaves a hard wall, or sticks to it.
#pragma once

#include "kernels/formulas/expression_steps.hpp"
#include "kernels/math/random.hpp"
#include "particles/physics/hard_spheres.hpp"
#include "particles/physics/wall_laws.hpp"

namespace khamsin {

/// The change in velocity of a hard sphere, whose `velocity` is relative to the wall. A measured normal
/// coefficient may pass 1 at grazing angles, but the sphere never leaves faster than it came.
KH_INLINE Vec3 rebound_impulse(Vec3 velocity, Vec3 normal, double normal_restitution,
                               double tangential_restitution) {
  const Vec3 towards = dot(velocity, normal) * normal;
  const Vec3 impulse =
      (tangential_restitution - 1.0) * (velocity - towards) - (1.0 + normal_restitution) * towards;
  if (normal_restitution <= 1.0 && tangential_restitution <= 1.0) return impulse;
  return lesser(norm(velocity) / norm(velocity + impulse), 1.0) * (velocity + impulse) - velocity;
}

/// The change in spin that comes with that impulse. Measured coefficients are not those of an impulse at the
/// point of contact alone, so the spin changes only as far as rolling, and only as far as the kinetic energy
/// does not rise.
KH_INLINE Vec3 rebound_spin(Vec3 velocity, Vec3 spin, Vec3 impulse, Vec3 normal, double diameter) {
  const Vec3 whole = change_of_spin(impulse, diameter, normal), after = velocity + impulse;
  if (dot(whole, whole) == 0) return {};
  const Vec3 slip = velocity_at_contact(after, spin, diameter, normal),
             slip_change = velocity_at_contact({}, whole, diameter, normal);
  const double to_rolling = clamped(-dot(slip, slip_change) / dot(slip_change, slip_change), 0.0, 1.0);
  // The fraction s adds (s^2 + 2 s along) |whole|^2 d^2 / 20 to the energy.
  const double along = dot(spin, whole) / dot(whole, whole);
  const double spare = 10.0 * greater(dot(velocity, velocity) - dot(after, after), 0.0) /
                       (square(diameter) * dot(whole, whole));
  return lesser(to_rolling, std::sqrt(square(along) + spare) - along) * whole;
}

/// A sphere as it meets a hard wall. Its velocity is relative to that.
struct Grain {
  double diameter, density;
  Vec3 velocity, spin;
  double temperature = 0;
  Vec3 contact = {};  ///< where formulas are evaluated
  double time = 0;
};

struct Rebound {
  Vec3 impulse, change_of_spin;  ///< per mass and per moment of inertia
  bool sticks = false;
};

struct Restitution {
  double normal, tangential;
};

KH_INLINE Restitution tabulated_restitution(const WallLaw& law, Vec3 velocity, Vec3 normal) {
  const double angle = law.normal_restitution.size + law.tangential_restitution.size > 2
                           ? impact_angle(velocity, normal)
                           : 0.0;
  return {restitution_at(law.normal_restitution, angle), restitution_at(law.tangential_restitution, angle)};
}

KH_INLINE Rebound rebound_with(Restitution restitution, const Grain& grain, Vec3 normal) {
  const Vec3 impulse = rebound_impulse(grain.velocity, normal, restitution.normal, restitution.tangential);
  return {impulse, rebound_spin(grain.velocity, grain.spin, impulse, normal, grain.diameter)};
}

/// One rebound from a flat facet, by any model but the soft one.
KH_INLINE Rebound rebound_on_facet(const WallLaw& law, const Grain& grain, Vec3 normal, Random& random) {
  const double normal_speed = -dot(grain.velocity, normal);
  Restitution e = law.model != WallModel::bons
                      ? tabulated_restitution(law, grain.velocity, normal)
                      : Restitution{law.bons.normal_restitution(normal_speed, grain.diameter, grain.density),
                                    law.bons.tangential_restitution(
                                        normal_speed, impact_angle(grain.velocity, normal), grain.density)};
  if (normal_speed < law.stick_below || (law.model == WallModel::bons && e.normal == 0))
    return {.sticks = true};
  if (law.scatter > 0) {
    e.normal = greater(e.normal + law.scatter * random.normal(), 0.0);
    if (e.tangential != 1) e.tangential += law.scatter * random.normal();
  }
  if (law.friction < 0) return rebound_with(e, grain, normal);
  const Vec3 impulse = ContactLaw{lesser(e.normal, 1.0), law.friction}.impulse(
      velocity_at_contact(grain.velocity, grain.spin, grain.diameter, normal), normal);
  return {impulse, change_of_spin(impulse, grain.diameter, normal)};
}

/// The tilt of the facet that a grain meets on a rough wall, towards it (Sommerfeld and Huber 1999). Facets
/// that face the grain are met more often, and those in the shadow never.
KH_INLINE double draw_facet_tilt(double angle, double roughness, Random& random) {
  const double most_often = lesser(std::sin(angle) + 5.0 * roughness, 1.0);
  for (int draw = 0; draw < 1000; ++draw) {
    const double tilt = roughness * random.normal();
    if (most_often * random.uniform() < std::sin(angle + tilt)) return tilt;
  }
  return 0;
}

/// On a rough wall a grain may leave one facet only to meet another.
KH_INLINE Rebound rebound_on_wall(const WallLaw& law, Grain grain, Vec3 normal, Random& random) {
  Rebound total;
  for (int facets = 0; facets < 100 && dot(grain.velocity, normal) < 0 && !total.sticks; ++facets) {
    Vec3 facet = normal;
    if (law.roughness > 0) {
      Vec3 along = grain.velocity - dot(grain.velocity, normal) * normal;
      if (norm(along) < 1e-9 * norm(grain.velocity)) along = {normal.z - normal.y, normal.x, 0};
      const double tilt = draw_facet_tilt(impact_angle(grain.velocity, normal), law.roughness, random);
      facet = std::cos(tilt) * normal - std::sin(tilt) / norm(along) * along;
    }
    const Rebound one = rebound_on_facet(law, grain, facet, random);
    grain.velocity += one.impulse;
    grain.spin += one.change_of_spin;
    total = {total.impulse + one.impulse, total.change_of_spin + one.change_of_spin, one.sticks};
    if (law.roughness == 0) break;
  }
  total.impulse -= lesser(dot(grain.velocity, normal), 0.0) * normal;
  return total;
}

KH_NOINLINE inline double chance_of_sticking(const WallLaw& law, const Grain& grain, Vec3 normal) {
  const auto value = [](DeviceView<const Instruction> formula, Vec3 at, double time, double distance) {
    return formula.size > 0
               ? evaluate(formula.data, formula.data + formula.size, at, time, {}, distance).value
               : 0.0;
  };
  return value(law.stick, {norm(grain.velocity), impact_angle(grain.velocity, normal), grain.diameter},
               grain.temperature, value(law.wall_temperature, grain.contact, grain.time, 0));
}

/// What any wall does at the instant of a hit. A soft one does nothing then, as its spring takes time.
KH_NOINLINE inline Rebound hit_wall(const WallLaw& law, Grain grain, Vec3 normal, Random random) {
  const double normal_speed = -dot(grain.velocity, normal);
  if (law.model == WallModel::stick || (law.holds_slow_particles() && normal_speed < law.stick_below))
    return {.sticks = true};
  if (law.model == WallModel::soft || normal_speed <= 0) return {.sticks = law.holds_slow_particles()};
  if (law.sticks_by_chance && random.uniform() < chance_of_sticking(law, grain, normal))
    return {.sticks = true};
  return rebound_on_wall(law, grain, normal, random);
}

}  // namespace khamsin
