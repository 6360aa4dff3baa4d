// What the scratch arrays hold in the course of a stage. Each takes the place of the one before.
#pragma once

#include "kernels/device/scratch_pool.hpp"
#include "solver/flow/equations/gas_fields.hpp"

namespace khamsin {

/// Five variables for each index direction.
struct DirectionalFields {
  FieldsView arrays;
  Index shift_along_j = 0;  ///< within a `PlaneSlab`

  KH_INLINE FieldsView along(int axis) const {
    return {arrays.data + axis * gas_variables * arrays.stride + (axis == 1 ? shift_along_j : 0),
            arrays.stride, gas_variables};
  }
};

/// Of the primitive variables, with respect to the indices. The density's are there only if they were asked
/// for.
struct Derivatives : DirectionalFields {
  KH_HOST_DEVICE explicit Derivatives(FieldsView leased, Index shift = 0)
      : DirectionalFields{leased, shift} {}

  template <bool TwoD>
  KH_INLINE Vec3 gradient(const GasFields& fields, int variable, Point at) const {
    return fields.metrics.at(at).gradient(along(0)(variable, at.index), along(1)(variable, at.index),
                                          TwoD ? 0.0 : along(2)(variable, at.index));
  }
  template <bool TwoD>
  KH_INLINE Gradients gradients(const GasFields& fields, Point at) const {
    return {gradient<TwoD>(fields, 1, at), gradient<TwoD>(fields, 2, at), gradient<TwoD>(fields, 3, at),
            gradient<TwoD>(fields, 4, at)};
  }
  KH_INLINE Gradients gradients(const GasFields& fields, Point at) const {
    return fields.is_2d() ? gradients<true>(fields, at) : gradients<false>(fields, at);
  }
};

/// The fluxes of the conserved variables through the faces along i and along j.
struct Fluxes : DirectionalFields {
  KH_INLINE static Fluxes in_place_of(const Derivatives& derivatives) { return {derivatives}; }
};

KH_INLINE Conserved as_conserved(const SpanValues& values) {
  return {values[0], {values[1], values[2], values[3]}, values[4]};
}

/// The flux through the metrics' residuals. Taking it out of the divergence keeps a uniform stream uniform.
KH_INLINE Conserved spurious_divergence(const GasFields& fields, Point at) {
  const Primitive state = fields.state(at);
  return inviscid_flux(fields.gas, state, fields.metrics.at(at).face_residual()) -
         fields.metrics.at(at).velocity_residual() * to_conserved(fields.gas, state);
}

/// The forces that need no array.
struct UniformForces {
  Vec3 force;
  RotatingFrame frame;

  bool any() const { return norm(force) > 0 || frame.rate != 0; }
};

/// The time derivative of the conserved variables. It is stored as two terms, which add up to minus the rate
/// times the Jacobian, so that the sweeps along i and along j can run in one launch.
struct Rate {
  FieldsView arrays;

  KH_INLINE FieldsView first_term() const { return arrays.part(0, gas_variables); }
  KH_INLINE FieldsView second_term() const {
    return arrays.part(arrays.count - gas_variables, gas_variables);
  }

  /// It is zero in holes. A fringe point has its own, by which it evolves until faster donors have caught up.
  template <bool TwoD, bool Forced>
  KH_INLINE Conserved at(const GasFields& fields, const UniformForces& forces, Point point) const {
    const PointMetrics metrics = fields.metrics.at(point);
    Conserved divergence = load_conserved(arrays, point.index) +
                           load_conserved(arrays, point.index, (TwoD ? 1 : 2) * gas_variables);
    // In three dimensions the span's sweep has done this, which spares reading the state here.
    if constexpr (TwoD) divergence = divergence - spurious_divergence(fields, point);
    const Conserved rate = -metrics.active() * metrics.inverse_jacobian() * divergence;
    if constexpr (Forced) {
      const Primitive state = fields.state(point);
      const Vec3 force =
          forces.force + state.density * forces.frame.acceleration(metrics.position(), state.velocity);
      return rate + force_source(metrics.active() * force, state.velocity);
    } else {
      return rate;
    }
  }

  /// A source that is already multiplied by the Jacobian.
  KH_INLINE void add_scaled(Index index, const Conserved& source) const {
    store(arrays, index, load_conserved(arrays, index) - source);
  }
  KH_INLINE void add(const GasFields& fields, Point point, const Conserved& source) const {
    add_scaled(point.index, fields.metrics.at(point).jacobian() * source);
  }
  /// A source of one variable.
  KH_INLINE void add(const GasFields& fields, Point point, int variable, double source) const {
    arrays(variable, point.index) -= fields.metrics.at(point).jacobian() * source;
  }
};

}  // namespace khamsin
