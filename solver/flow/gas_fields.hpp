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
  /// and at last the derivatives of those. The first five and the last five then add up to the divergence
  /// times the area.
  FieldsView work;
  FieldsView artificial;    ///< the two diffusivities that capture shocks, or empty
  Index shift_along_j = 0;  ///< within a `PlaneSlab`

  KH_INLINE bool is_2d() const { return layout.nk == 1; }
  bool diffuses() const { return gas.over_reynolds > 0 || artificial.count > 0; }
  KH_INLINE FieldsView along(int axis) const {
    return {work.data + axis * gas_variables * work.stride + (axis == 1 ? shift_along_j : 0), work.stride,
            gas_variables};
  }
  /// Per unit of span in two dimensions.
  KH_INLINE double cell_volume(Point at) const {
    return plane.area(at.column) / (is_2d() ? 1.0 : plane.over_span_spacing(at));
  }
  KH_INLINE Primitive state(Point at) const { return load_primitive(primitives, at.index); }
  /// With the velocity relative to the grid.
  KH_INLINE Primitive relative_state(Point at) const {
    Primitive relative = state(at);
    relative.velocity -= in_space(plane.grid_velocity(at.column));
    return relative;
  }
  KH_INLINE ArtificialDiffusivity artificial_diffusivity(Point at) const {
    return {artificial(0, at.index), artificial(1, at.index)};
  }

  /// While `work` holds derivatives.
  template <bool TwoD>
  KH_INLINE Vec3 gradient(int variable, Point at) const {
    return plane.gradient(at.column, along(0)(variable, at.index), along(1)(variable, at.index),
                          TwoD ? 0.0 : along(2)(variable, at.index));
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

KH_INLINE Conserved as_conserved(const SpanValues& values) {
  return {values[0], {values[1], values[2], values[3]}, values[4]};
}

/// The flux through the metrics' residuals. Taking it out of the divergence keeps a uniform stream uniform.
KH_INLINE Conserved spurious_divergence(const GasFields& fields, Point at) {
  const Primitive state = fields.state(at);
  return inviscid_flux(fields.gas, state, fields.plane.residual(at.column)) -
         fields.plane.grid_velocity_residual(at.column) * to_conserved(fields.gas, state);
}

/// The time derivative, while `work` holds the divergence. It is zero in holes. A fringe point has
/// its own, to go on with until its donors have caught up.
template <bool TwoD, bool Forced>
KH_INLINE Conserved rate_of_change(const GasFields& fields, const UniformForces& forces, Point at) {
  const PlaneView& plane = fields.plane;
  Conserved divergence =
      load_conserved(fields.along(0), at.index) + load_conserved(fields.along(TwoD ? 1 : 2), at.index);
  // In three dimensions the span's sweep has done this, which spares reading the state here.
  if constexpr (TwoD) divergence = divergence - spurious_divergence(fields, at);
  const double active = plane.active(at.column);
  const Conserved rate = -active * plane.inverse_area(at.column) * divergence;
  if constexpr (Forced) {
    const Primitive state = fields.state(at);
    const Vec3 force =
        forces.force + state.density * forces.frame.acceleration(plane.position(at.column), state.velocity);
    return rate + force_source(active * force, state.velocity);
  } else {
    return rate;
  }
}

/// A line solve carries one NaN to all points. Keeping their last state lets a diverged run show where it
/// began. The NaN stays in the Runge-Kutta sum, where the step limit finds it.
KH_INLINE void set_state_if_finite(const GasFields& fields, Point at, const Conserved& next) {
  const Primitive state = to_primitive(fields.gas, next);
  const bool is_finite = std::abs(state.temperature) < HUGE_VAL;  // which all the other variables enter
  store_values_if<gas_variables>(
      is_finite, &fields.primitives(0, at.index), fields.primitives.stride,
      {{state.density, state.velocity.x, state.velocity.y, state.velocity.z, state.temperature}});
}

/// Adds to the time derivative, while `work` holds the divergence.
KH_INLINE void add_to_rate(const GasFields& fields, Point at, const Conserved& source) {
  store(fields.work, at.index, load_conserved(fields.work, at.index) - fields.plane.area(at.column) * source);
}

}  // namespace khamsin
