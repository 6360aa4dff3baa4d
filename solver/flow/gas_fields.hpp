// A patch's gas as kernels see it.
#pragma once

#include "grids/decomposition/patch.hpp"
#include "solver/flow/equations.hpp"

namespace khamsin {

struct GasFields {
  GasProperties gas;
  Layout layout;
  PlaneView plane;
  /// The state. With `conserved` these are the two Runge-Kutta registers; between steps it alone counts.
  FieldsView primitives;
  FieldsView conserved;
  /// Five variables for each direction: first the derivatives of the state, then in their place the fluxes,
  /// and at last, in the first five, the divergence of the fluxes times the area.
  FieldsView work;

  KH_INLINE bool is_2d() const { return layout.nk == 1; }
  /// The span's variables come first, so that its sweep can start the divergence without waiting for a
  /// message.
  KH_INLINE static int first_along(int axis, bool two_d) {
    return (two_d ? axis : (axis + 1) % 3) * gas_variables;
  }
  KH_INLINE FieldsView along(int axis) const { return work.part(first_along(axis, is_2d()), gas_variables); }
  KH_INLINE Primitive state(Point at) const { return load_primitive(primitives, at.index); }

  /// While `work` holds derivatives.
  template <bool TwoD>
  KH_INLINE Vec3 gradient(int variable, Point at) const {
    return plane.gradient(at.column, work(first_along(0, TwoD) + variable, at.index),
                          work(first_along(1, TwoD) + variable, at.index),
                          TwoD ? 0.0 : work(first_along(2, TwoD) + variable, at.index));
  }
  template <bool TwoD>
  KH_INLINE Gradients gradients(Point at) const {
    return {gradient<TwoD>(1, at), gradient<TwoD>(2, at), gradient<TwoD>(3, at), gradient<TwoD>(4, at)};
  }
  KH_INLINE Gradients gradients(Point at) const {
    return is_2d() ? gradients<true>(at) : gradients<false>(at);
  }
};

/// The forces that need no array.
struct UniformForces {
  Vec3 force;
  RotatingFrame frame;

  bool any() const { return norm(force) > 0 || frame.rate != 0; }
};

/// The time derivative, while `work` holds the divergence. It is zero in holes. A fringe point has
/// its own, to go on with until its donors have caught up.
template <bool Forced>
KH_INLINE Conserved rate_of_change(const GasFields& fields, const UniformForces& forces, Point at,
                                   const Primitive& state) {
  const PlaneView& plane = fields.plane;
  // Taking out the flux through the metric's residual keeps a uniform stream uniform.
  const Conserved spurious = inviscid_flux(fields.gas, state, in_space(plane.residual(at.column)));
  const double active = plane.active(at.column);
  const Conserved rate =
      active * plane.inverse_area(at.column) * (spurious - load_conserved(fields.work, at.index));
  if constexpr (Forced) {
    const Vec3 force =
        forces.force + state.density * forces.frame.acceleration(plane.position(at.column), state.velocity);
    return rate + force_source(active * force, state.velocity);
  } else {
    return rate;
  }
}

/// Adds to the time derivative, while `work` holds the divergence.
KH_INLINE void add_to_rate(const GasFields& fields, Point at, const Conserved& source) {
  store(fields.work, at.index, load_conserved(fields.work, at.index) - fields.plane.area(at.column) * source);
}

}  // namespace khamsin
