// What the gas and the body forces do to one particle.
#pragma once

#include "kernels/gas/gas_properties.hpp"
#include "particles/physics/drag_laws.hpp"

namespace khamsin {

struct ParticleModel {
  bool tracer = false;
  double density = 1;
  DragModel drag;
  bool pressure_gradient = false, saffman = false, magnus = false, thermophoresis = false;
  bool spin = false, heat = false;
  double heat_capacity_ratio = 1;  ///< particle over gas
  double conductivity_ratio = 1;   ///< gas over particle
  double boltzmann = 0;            ///< the constant, or 0 without Brownian motion

  KH_INLINE bool needs_vorticity() const { return saffman || magnus || spin; }
  KH_INLINE bool needs_gradients() const { return needs_vorticity() || pressure_gradient || thermophoresis; }
  KH_INLINE double mass(double diameter) const {
    return density * (pi / 6.0) * diameter * diameter * diameter;
  }
  double response_time(double diameter, const GasProperties& gas) const {
    return density * diameter * diameter / (18 * gas.over_reynolds);
  }
  /// The shortest of the times in which velocity, spin and temperature follow the gas.
  double fastest_response(double diameter, const GasProperties& gas) const {
    const double of_spin = spin ? 0.3 : 1.0,
                 of_heat = heat ? 1.5 * heat_capacity_ratio / gas.over_prandtl : 1.0;
    return response_time(diameter, gas) * lesser(of_spin, of_heat);
  }
};

/// The gas at a particle's centre. Gradients are filled in only for models that use them.
struct GasAtParticle {
  Primitive state;
  double viscosity = 0;  ///< mu / Re
  Vec3 vorticity, pressure_gradient, temperature_gradient;
  double drag_factor = 0;  ///< relative to Stokes drag, unless the law is a simple one
};

/// A rate of change, and how fast it falls as the quantity itself grows: the stiff, linear part.
template <class T>
struct Tendency {
  T rate{};
  double decay = 0;
};

struct BodyForces {
  Vec3 gravity;
  RotatingFrame frame;

  /// Gravity with buoyancy, and the rotating frame.
  KH_INLINE Vec3 acceleration(double density_ratio, Vec3 position, Vec3 velocity) const {
    return (1.0 - density_ratio) * gravity + frame.acceleration(in_plane(position), velocity);
  }
};

/// The forces, torque and heat on a sphere in the gas. Everything is per mass, per moment of inertia or per
/// heat capacity of the sphere.
class ParticleForces {
 public:
  KH_HOST_DEVICE ParticleForces(const GasProperties& gas, const ParticleModel& model,
                                const GasAtParticle& local_gas, double diameter, Vec3 velocity)
      : gas_(gas),
        model_(model),
        local_gas_(local_gas),
        diameter_(diameter),
        viscosity_(greater(local_gas.viscosity, 1e-100)),  // leaves an inviscid gas Newton's drag
        slip_(local_gas.state.velocity - velocity),
        reynolds_(local_gas.state.density * norm(slip_) * diameter / viscosity_),
        viscous_rate_(viscosity_ / (model.density * diameter * diameter)) {}

  KH_INLINE Slip slip(double temperature) const {
    const Primitive& state = local_gas_.state;
    return {reynolds_, viscosity_ / (state.density * diameter_ * gas_.sound_speed(state.temperature)),
            gas_.gamma, model_.heat ? temperature / state.temperature : 1.0};
  }

  KH_INLINE Tendency<Vec3> drag() const {
    const double simple = drag_schiller_naumann((model_.drag.law == DragLaw::stokes ? 0.0 : 1.0) * reynolds_);
    const double decay =
        18.0 * viscous_rate_ * (local_gas_.drag_factor > 0 ? local_gas_.drag_factor : simple);
    return {decay * slip_, decay};
  }

  /// The sum of the group's optional forces.
  KH_INLINE Vec3 other_forces(Vec3 spin) const {
    Vec3 sum;
    if (model_.pressure_gradient) sum -= (1.0 / model_.density) * local_gas_.pressure_gradient;
    if (model_.saffman) sum += saffman_lift();
    if (model_.magnus)
      sum += 0.75 * local_gas_.state.density / model_.density * lift_magnus(reynolds_) *
             cross(relative_spin(spin), slip_);
    if (model_.thermophoresis) sum += thermophoresis();
    return sum;
  }

  KH_INLINE double spin_reynolds(Vec3 spin) const {
    return local_gas_.state.density * norm(relative_spin(spin)) * diameter_ * diameter_ / viscosity_;
  }

  KH_INLINE Tendency<Vec3> torque(Vec3 spin) const {
    const double decay = 60.0 * viscous_rate_ * torque_dennis(spin_reynolds(spin));
    return {decay * relative_spin(spin), decay};
  }

  KH_INLINE Tendency<double> heating(double temperature) const {
    const double decay = 6.0 * viscous_rate_ * nusselt_number(reynolds_, 1.0 / gas_.over_prandtl) *
                         gas_.over_prandtl / model_.heat_capacity_ratio;
    return {decay * (local_gas_.state.temperature - temperature), decay};
  }

 private:
  /// The gas turns at half its vorticity.
  KH_INLINE Vec3 relative_spin(Vec3 spin) const { return 0.5 * local_gas_.vorticity - spin; }

  KH_INLINE Vec3 saffman_lift() const {
    const double vorticity = norm(local_gas_.vorticity), speed = norm(slip_);
    if (vorticity * speed < 1e-100) return {};
    const double strength = 1.615 * lift_saffman_mei(reynolds_, vorticity * diameter_ / (2.0 * speed)) *
                            diameter_ * diameter_ *
                            std::sqrt(local_gas_.state.density * viscosity_ / vorticity);
    return strength / model_.mass(diameter_) * cross(slip_, local_gas_.vorticity);
  }

  KH_INLINE Vec3 thermophoresis() const {
    const Primitive& state = local_gas_.state;
    const double kinematic = viscosity_ / state.density;
    const double free_path = kinematic * std::sqrt(pi / (2.0 * gas_.gas_constant * state.temperature));
    const double coefficient = thermophoresis_talbot(free_path / diameter_, model_.conductivity_ratio);
    return -36.0 * viscous_rate_ * kinematic * coefficient / state.temperature *
           local_gas_.temperature_gradient;
  }

  const GasProperties& gas_;
  const ParticleModel& model_;
  const GasAtParticle& local_gas_;
  double diameter_, viscosity_;
  Vec3 slip_;
  double reynolds_, viscous_rate_;
};

}  // namespace khamsin
