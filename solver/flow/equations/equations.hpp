// The compressible Navier-Stokes equations at one point.
#pragma once

#include "kernels/gas/gas_properties.hpp"

namespace khamsin {

/// Mass, momentum and total energy per volume, or a flux or a rate of them.
template <class Real>
struct ConservedOf {
  Real mass = 0;
  Vec3Of<Real> momentum;
  Real energy = 0;

  KH_INLINE friend ConservedOf operator+(const ConservedOf& a, const ConservedOf& b) {
    return {a.mass + b.mass, a.momentum + b.momentum, a.energy + b.energy};
  }
  KH_INLINE friend ConservedOf operator-(const ConservedOf& a, const ConservedOf& b) {
    return {a.mass - b.mass, a.momentum - b.momentum, a.energy - b.energy};
  }
  KH_INLINE friend ConservedOf operator*(Real s, const ConservedOf& a) {
    return {s * a.mass, s * a.momentum, s * a.energy};
  }
  template <class Other>
  KH_INLINE ConservedOf<Other> as() const {
    return {static_cast<Other>(mass), momentum.template as<Other>(), static_cast<Other>(energy)};
  }
};

using Conserved = ConservedOf<double>;

template <class Real = double, class Arrays>
KH_INLINE ConservedOf<Real> load_conserved(Arrays fields, Index n) {
  return Conserved{fields.get(0, n), {fields.get(1, n), fields.get(2, n), fields.get(3, n)}, fields.get(4, n)}
      .as<Real>();
}

template <class Arrays, class Real>
KH_INLINE void store(Arrays fields, Index n, const ConservedOf<Real>& value) {
  fields.set(0, n, value.mass);
  fields.set(1, n, value.momentum.x);
  fields.set(2, n, value.momentum.y);
  fields.set(3, n, value.momentum.z);
  fields.set(4, n, value.energy);
}

KH_INLINE Conserved to_conserved(const GasProperties& gas, const Primitive& state) {
  return {state.density, state.density * state.velocity, state.density * gas.energy(state)};
}

KH_INLINE Primitive to_primitive(const GasProperties& gas, const Conserved& state) {
  const double volume = 1.0 / state.mass;
  const Vec3 velocity = volume * state.momentum;
  return {state.mass, velocity,
          (volume * state.energy - 0.5 * dot(velocity, velocity)) * gas.over_heat_capacity_v};
}

/// A face's normal, which is as long as its area, and the volume that the face sweeps in a unit of time.
template <class Real>
struct FaceOf {
  Vec3Of<Real> normal;
  Real swept = 0;
};

/// Which components of a normal are not 0. The others then cost nothing.
enum class Facing { anywhere, in_plane, along_span };

template <Facing Way, class Real>
KH_INLINE Real along_normal(Vec3Of<Real> vector, Vec3Of<Real> normal) {
  return Way == Facing::along_span ? vector.z * normal.z
         : Way == Facing::in_plane ? vector.x * normal.x + vector.y * normal.y
                                   : dot(vector, normal);
}

/// What the gas carries through a face. Pressure and total enthalpy may be counted from any constants.
template <class Real>
struct Convected {
  Real density;
  Vec3Of<Real> velocity;
  Real pressure, enthalpy;

  /// `origin` is 1 to count from the reference state at rest, and 0 to count from zero.
  KH_INLINE static Convected of(const GasProperties& gas, const Primitive& state, double origin = 0) {
    const Vec3Of<Real> u = state.velocity.as<Real>();
    return {
        static_cast<Real>(state.density), u,
        static_cast<Real>(gas.gas_constant) * static_cast<Real>(state.density * state.temperature - origin),
        static_cast<Real>(gas.heat_capacity_p()) * static_cast<Real>(state.temperature - origin) +
            Real{0.5} * dot(u, u)};
  }

  template <Facing Way = Facing::anywhere>
  KH_INLINE ConservedOf<Real> flux(const FaceOf<Real>& face) const {
    const Real mass = density * (along_normal<Way>(velocity, face.normal) - face.swept);
    ConservedOf<Real> flux{mass, mass * velocity, mass * enthalpy};
    if constexpr (Way != Facing::in_plane) flux.momentum.z += pressure * face.normal.z;
    if constexpr (Way != Facing::along_span) {
      flux.momentum.x += pressure * face.normal.x;
      flux.momentum.y += pressure * face.normal.y;
      flux.energy += pressure * face.swept;
    }
    return flux;
  }
};

/// Through a face at rest.
KH_INLINE Conserved inviscid_flux(const GasProperties& gas, const Primitive& state, Vec3 normal) {
  return Convected<double>::of(gas, state).flux({normal});
}

template <class Real>
struct GradientsOf {
  Vec3Of<Real> u, v, w, temperature;

  KH_INLINE Real dilatation() const { return u.x + v.y + w.z; }
  KH_INLINE Vec3Of<Real> vorticity() const { return {w.y - v.z, u.z - w.x, v.x - u.y}; }
  /// From those of the axial, tangential and radial components, whose directions turn along the second.
  KH_INLINE void allow_for_turning(Vec3Of<Real> velocity, Real over_radius) {
    v.y += velocity.z * over_radius;
    w.y -= velocity.y * over_radius;
  }
  /// The Q-criterion (Hunt et al. 1988): half of the rotation rate squared less the strain rate squared.
  KH_INLINE Real q_criterion() const {
    return -0.5 * (u.x * u.x + v.y * v.y + w.z * w.z) - (u.y * v.x + u.z * w.x + v.z * w.y);
  }
};

using Gradients = GradientsOf<double>;

/// What captures shocks: a bulk viscosity over the density, and a conductivity over the density and c_v.
struct ArtificialDiffusivity {
  double bulk = 0, thermal = 0;
};

/// Viscous stress and heat conduction.
template <class Real>
struct DiffusionOf {
  Real xx, yy, zz, xy, xz, yz;
  Vec3Of<Real> heat_flux;

  KH_HOST_DEVICE DiffusionOf(const GasProperties& gas, Real viscosity, const GradientsOf<Real>& of) {
    const Real dilatation = of.dilatation() * static_cast<Real>(1.0 / 3.0);
    xx = 2 * viscosity * (of.u.x - dilatation);
    yy = 2 * viscosity * (of.v.y - dilatation);
    zz = 2 * viscosity * (of.w.z - dilatation);
    xy = viscosity * (of.u.y + of.v.x);
    xz = viscosity * (of.u.z + of.w.x);
    yz = viscosity * (of.v.z + of.w.y);
    heat_flux = -static_cast<Real>(gas.conductivity(1)) * viscosity * of.temperature;
  }

  KH_INLINE void add(const GasProperties& gas, double density, ArtificialDiffusivity more,
                     const GradientsOf<Real>& of) {
    const Real stress = static_cast<Real>(density * more.bulk) * of.dilatation();
    xx += stress;
    yy += stress;
    zz += stress;
    heat_flux = heat_flux - static_cast<Real>(density * gas.heat_capacity_v * more.thermal) * of.temperature;
  }

  template <Facing Way = Facing::anywhere>
  KH_INLINE Vec3Of<Real> traction(Vec3Of<Real> normal) const {
    return {along_normal<Way, Real>({xx, xy, xz}, normal), along_normal<Way, Real>({xy, yy, yz}, normal),
            along_normal<Way, Real>({xz, yz, zz}, normal)};
  }

  /// The flux with what diffuses through the face.
  template <Facing Way = Facing::anywhere>
  KH_INLINE ConservedOf<Real> added_to(const ConservedOf<Real>& flux, Vec3Of<Real> velocity,
                                       Vec3Of<Real> normal) const {
    const Vec3Of<Real> pull = traction<Way>(normal);
    return {flux.mass, flux.momentum - pull,
            flux.energy + along_normal<Way>(heat_flux, normal) - dot(pull, velocity)};
  }
};

using Diffusion = DiffusionOf<double>;

/// What a unit of mass carries, so that it changes neither the velocity nor the entropy.
KH_INLINE Conserved carried_by_mass(const GasProperties& gas, const Primitive& state) {
  return {1.0, state.velocity,
          gas.heat_capacity_p() * state.temperature + 0.5 * dot(state.velocity, state.velocity)};
}

/// A force per volume, and its work.
KH_INLINE Conserved force_source(Vec3 force, Vec3 velocity) { return {0.0, force, dot(force, velocity)}; }

}  // namespace khamsin
