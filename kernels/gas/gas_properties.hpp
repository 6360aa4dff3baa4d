// The ideal gas in non-dimensional form, which the flow and the particles both need.
#pragma once

#include "kernels/device/fields.hpp"
#include "kernels/math/elementary.hpp"
#include "kernels/math/vector.hpp"

namespace khamsin {

enum class ViscosityLaw { constant, sutherland, power };

/// Calls `launch.template operator()<Law>()` with the law as a constant.
template <class Launch>
void with_viscosity_law(ViscosityLaw law, const Launch& launch) {
  switch (law) {
    case ViscosityLaw::constant:
      return launch.template operator()<ViscosityLaw::constant>();
    case ViscosityLaw::sutherland:
      return launch.template operator()<ViscosityLaw::sutherland>();
    case ViscosityLaw::power:
      return launch.template operator()<ViscosityLaw::power>();
  }
}

struct Primitive {
  double density = 1;
  Vec3 velocity;
  double temperature = 1;
};

/// Variables are stored in this order, here and for the conserved ones.
inline constexpr int gas_variables = 5;

KH_INLINE Vec3 load_vector(FieldsView fields, int first, Index n) {
  return {fields(first, n), fields(first + 1, n), fields(first + 2, n)};
}

KH_INLINE void store_vector(FieldsView fields, int first, Index n, Vec3 value) {
  fields(first, n) = value.x;
  fields(first + 1, n) = value.y;
  fields(first + 2, n) = value.z;
}

KH_INLINE Primitive load_primitive(FieldsView fields, Index n) {
  return {fields(0, n), load_vector(fields, 1, n), fields(4, n)};
}

KH_INLINE void store(FieldsView fields, Index n, const Primitive& state) {
  fields(0, n) = state.density;
  store_vector(fields, 1, n, state.velocity);
  fields(4, n) = state.temperature;
}

struct GasProperties {
  double gamma = 1.4;
  double gas_constant = 1;     ///< p / (rho T)
  double heat_capacity_v = 1;  ///< per mass, at constant volume
  double over_heat_capacity_v = 1;
  double over_reynolds = 0;  ///< 0 for an inviscid gas
  double over_prandtl = 1;
  ViscosityLaw law = ViscosityLaw::constant;
  double law_constant = 0;  ///< Sutherland's temperature, or the power

  static GasProperties from(double reynolds, double mach, double prandtl = 0.72, double gamma = 1.4,
                            ViscosityLaw law = ViscosityLaw::constant, double law_constant = 0) {
    const double gas_constant = 1 / (gamma * mach * mach);
    return {gamma,
            gas_constant,
            gas_constant / (gamma - 1),
            (gamma - 1) / gas_constant,
            1 / reynolds,
            1 / prandtl,
            law,
            law_constant};
  }

  /// For the rates and speeds of convection alone.
  static GasProperties without_sound_or_viscosity() { return {.gas_constant = 0}; }
  double reynolds() const { return 1 / over_reynolds; }
  double mach() const { return 1 / sound_speed(1); }
  KH_INLINE double heat_capacity_p() const { return gamma * heat_capacity_v; }
  KH_INLINE double pressure(const Primitive& state) const {
    return gas_constant * state.density * state.temperature;
  }
  /// Against the reference state, whose dynamic pressure is a half.
  double pressure_coefficient(double pressure) const { return 2 * (pressure - gas_constant); }
  KH_INLINE double sound_speed(double temperature) const {
    return std::sqrt(gamma * gas_constant * temperature);
  }
  /// Total energy per mass.
  KH_INLINE double energy(const Primitive& state) const {
    return heat_capacity_v * state.temperature + 0.5 * dot(state.velocity, state.velocity);
  }
  KH_INLINE double total_temperature(const Primitive& state) const {
    return state.temperature + 0.5 * dot(state.velocity, state.velocity) / heat_capacity_p();
  }
  KH_INLINE double total_pressure(const Primitive& state) const {
    return pressure(state) * isentropic_pressure_ratio(total_temperature(state) / state.temperature);
  }
  KH_INLINE double isentropic_pressure_ratio(double temperature_ratio) const {
    return std::pow(temperature_ratio, gamma / (gamma - 1.0));
  }
  KH_INLINE double isentropic_temperature_ratio(double pressure_ratio) const {
    return std::pow(pressure_ratio, (gamma - 1.0) / gamma);
  }
  /// Of a gas that has expanded from rest without loss; 0 if the pressure is above the total one.
  KH_INLINE double isentropic_mach(double total_over_static_pressure) const {
    return std::sqrt(2.0 / (gamma - 1.0) *
                     greater(isentropic_temperature_ratio(total_over_static_pressure) - 1.0, 0.0));
  }
  /// Mass flow per area, of a gas that has expanded from rest to this Mach number without loss.
  KH_INLINE double mass_flux(double total_pressure, double total_temperature, double mach) const {
    const double warming = 1.0 + 0.5 * (gamma - 1.0) * mach * mach;
    return total_pressure / isentropic_pressure_ratio(warming) * mach *
           std::sqrt(gamma * warming / (gas_constant * total_temperature));
  }
  KH_INLINE double conductivity(double viscosity) const {
    return viscosity * heat_capacity_p() * over_prandtl;
  }

  /// mu / Re. Loops over the grid name the law at compile time, so that they vectorise.
  template <ViscosityLaw Law, class Real>
  KH_INLINE Real viscosity(Real temperature) const {
    if constexpr (Law == ViscosityLaw::constant) {
      return static_cast<Real>(over_reynolds);
    } else if constexpr (Law == ViscosityLaw::sutherland) {
      return static_cast<Real>(over_reynolds * (1 + law_constant)) * temperature * std::sqrt(temperature) /
             (temperature + static_cast<Real>(law_constant));
    } else {
      return static_cast<Real>(over_reynolds * inline_pow(temperature, law_constant));
    }
  }

  KH_INLINE double viscosity(double temperature) const {
    if (law == ViscosityLaw::constant) return viscosity<ViscosityLaw::constant>(temperature);
    return law == ViscosityLaw::sutherland ? viscosity<ViscosityLaw::sutherland>(temperature)
                                           : viscosity<ViscosityLaw::power>(temperature);
  }
};

/// A frame that turns about an axis along the span.
struct RotatingFrame {
  double rate = 0;
  Vec2 centre;

  /// Coriolis and centrifugal.
  KH_INLINE Vec3 acceleration(Vec2 position, Vec3 velocity) const {
    return in_space(rate * rate * (position - centre) - 2.0 * rate * left_of(in_plane(velocity)));
  }
};

}  // namespace khamsin
