// The compressible Navier-Stokes equations at one point.
#pragma once

#include "kernels/gas/gas_properties.hpp"

namespace khamsin {

/// Mass, momentum and total energy per volume, or a flux or a rate of them.
struct Conserved {
  double mass = 0;
  Vec3 momentum;
  double energy = 0;
};

KH_INLINE Conserved operator+(const Conserved& a, const Conserved& b) {
  return {a.mass + b.mass, a.momentum + b.momentum, a.energy + b.energy};
}
KH_INLINE Conserved operator-(const Conserved& a, const Conserved& b) {
  return {a.mass - b.mass, a.momentum - b.momentum, a.energy - b.energy};
}
KH_INLINE Conserved operator*(double s, const Conserved& a) {
  return {s * a.mass, s * a.momentum, s * a.energy};
}

KH_INLINE Conserved load_conserved(FieldsView fields, Index n, int first = 0) {
  return {fields(first, n), load_vector(fields, first + 1, n), fields(first + 4, n)};
}

KH_INLINE void store(FieldsView fields, Index n, const Conserved& value, int first = 0) {
  fields(first, n) = value.mass;
  store_vector(fields, first + 1, n, value.momentum);
  fields(first + 4, n) = value.energy;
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

/// The face is given by its normal, which is as long as its area.
KH_INLINE Conserved inviscid_flux(const GasProperties& gas, const Primitive& state, Vec3 face) {
  const double through = dot(state.velocity, face), mass = state.density * through,
               pressure = gas.pressure(state);
  return {mass, mass * state.velocity + pressure * face, mass * gas.energy(state) + pressure * through};
}

/// The same at less cost, for a normal that lies in the plane.
KH_INLINE Conserved inviscid_flux(const GasProperties& gas, const Primitive& state, Vec2 face) {
  const double through = dot(in_plane(state.velocity), face), mass = state.density * through,
               pressure = gas.pressure(state);
  return {mass, in_space(mass * in_plane(state.velocity) + pressure * face, mass * state.velocity.z),
          mass * gas.energy(state) + pressure * through};
}

struct Gradients {
  Vec3 u, v, w, temperature;

  KH_INLINE double dilatation() const { return u.x + v.y + w.z; }
  KH_INLINE Vec3 vorticity() const { return {w.y - v.z, u.z - w.x, v.x - u.y}; }
  /// The Q-criterion (Hunt et al. 1988): half of the rotation rate squared less the strain rate squared.
  KH_INLINE double q_criterion() const {
    return -0.5 * (u.x * u.x + v.y * v.y + w.z * w.z) - (u.y * v.x + u.z * w.x + v.z * w.y);
  }
};

/// What captures shocks: a bulk viscosity over the density, and a conductivity over the density and c_v.
struct ArtificialDiffusivity {
  double bulk = 0, thermal = 0;
};

/// Viscous stress and heat conduction.
struct Diffusion {
  double xx, yy, zz, xy, xz, yz;
  Vec3 heat_flux;

  KH_HOST_DEVICE Diffusion(const GasProperties& gas, double viscosity, const Gradients& of) {
    const double dilatation = of.dilatation() * (1.0 / 3.0);
    xx = 2.0 * viscosity * (of.u.x - dilatation);
    yy = 2.0 * viscosity * (of.v.y - dilatation);
    zz = 2.0 * viscosity * (of.w.z - dilatation);
    xy = viscosity * (of.u.y + of.v.x);
    xz = viscosity * (of.u.z + of.w.x);
    yz = viscosity * (of.v.z + of.w.y);
    heat_flux = -gas.conductivity(viscosity) * of.temperature;
  }

  KH_INLINE void add(const GasProperties& gas, double density, ArtificialDiffusivity more,
                     const Gradients& of) {
    const double stress = density * more.bulk * of.dilatation();
    xx += stress;
    yy += stress;
    zz += stress;
    heat_flux -= density * gas.heat_capacity_v * more.thermal * of.temperature;
  }

  KH_INLINE Vec3 traction(Vec3 face) const {
    return {xx * face.x + xy * face.y + xz * face.z, xy * face.x + yy * face.y + yz * face.z,
            xz * face.x + yz * face.y + zz * face.z};
  }
};

/// The fluxes along the Cartesian axes.
struct FluxTensor {
  Conserved x, y, z;

  /// Without `Viscous`, the diffusion is not read.
  template <bool Viscous>
  KH_INLINE static FluxTensor of(const GasProperties& gas, const Primitive& state,
                                 const Diffusion& diffusion) {
    const Vec3 u = state.velocity, mass = state.density * u;
    const double pressure = gas.pressure(state), energy = gas.energy(state);
    // Each row is the convected momentum less the stress, and the energy that goes with them.
    const auto row = [&](double through, Vec3 convected, double normal_speed, Vec3 viscous, double heat) {
      const double carried = through * energy + pressure * normal_speed;
      return Viscous ? Conserved{through, convected - viscous, carried + heat - dot(viscous, u)}
                     : Conserved{through, convected, carried};
    };
    const double xy = mass.x * u.y, xz = mass.x * u.z, yz = mass.y * u.z;
    const Diffusion& d = diffusion;
    return {row(mass.x, {mass.x * u.x + pressure, xy, xz}, u.x, {d.xx, d.xy, d.xz}, d.heat_flux.x),
            row(mass.y, {xy, mass.y * u.y + pressure, yz}, u.y, {d.xy, d.yy, d.yz}, d.heat_flux.y),
            row(mass.z, {xz, yz, mass.z * u.z + pressure}, u.z, {d.xz, d.yz, d.zz}, d.heat_flux.z)};
  }
};

/// A force per volume, and its work.
KH_INLINE Conserved force_source(Vec3 force, Vec3 velocity) { return {0.0, force, dot(force, velocity)}; }

}  // namespace khamsin
