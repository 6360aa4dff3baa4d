// What the scratch arrays hold in the course of a stage. Each takes the place of the one before. `Arrays` is
// a `FieldsOf` in the loops that must be fast, and `AnyFields` elsewhere.
#pragma once

#include "kernels/device/scratch_pool.hpp"
#include "solver/flow/equations/gas_fields.hpp"

namespace khamsin {

/// Five variables for each index direction.
template <class Arrays>
struct DirectionalFields {
  Arrays arrays;
  Index shift_along_j = 0;  ///< within a `PlaneSlab`

  KH_INLINE Arrays along(int axis) const {
    return arrays.part(axis * gas_variables, gas_variables).shifted(axis == 1 ? shift_along_j : 0);
  }
};

/// Of the primitive variables, with respect to the indices. The density's are there only if they were asked
/// for.
struct Derivatives : DirectionalFields<FieldsView> {
  KH_HOST_DEVICE explicit Derivatives(FieldsView leased) : DirectionalFields{leased} {}

  template <Geometry Kind = Geometry::any>
  KH_INLINE Vec3 gradient(const GasFields& fields, int variable, Point at) const {
    const PointMetrics<Kind> metrics = fields.metrics.at<Kind>(at);
    return metrics.gradient(along(0)(variable, at.index), along(1)(variable, at.index),
                            metrics.is_2d() ? 0.0 : along(2)(variable, at.index));
  }
  template <Geometry Kind>
  KH_INLINE Gradients gradients(const GasFields& fields, Point at) const {
    Gradients all{gradient<Kind>(fields, 1, at), gradient<Kind>(fields, 2, at), gradient<Kind>(fields, 3, at),
                  gradient<Kind>(fields, 4, at)};
    if constexpr (Kind == Geometry::warped)
      all.allow_for_turning(fields.state(at).velocity, fields.metrics.at<Kind>(at).over_radius());
    return all;
  }
  KH_INLINE Gradients gradients(const GasFields& fields, Point at) const {
    if (fields.metrics.is_warped()) return gradients<Geometry::warped>(fields, at);
    return fields.is_2d() ? gradients<Geometry::plane>(fields, at)
                          : gradients<Geometry::extruded>(fields, at);
  }
};

/// The derivatives along i and j, and then in their place the fluxes through those faces, in their `Gauge`.
using StageFields = DirectionalFields<AnyFields>;

KH_INLINE Conserved as_conserved(const SpanValues& values) {
  return {values[0], {values[1], values[2], values[3]}, values[4]};
}

/// In single precision, fluxes and rates are stored without the reference state's pressure and enthalpy,
/// which at a low Mach number would take most of their digits.
struct Gauge {
  const GasProperties& gas;
  bool is_single;

  /// For a flux through a face, which sweeps some volume in a unit of time. A source has neither.
  KH_INLINE Conserved stored(const Conserved& flux, Vec3 face = {}, double swept = 0) const {
    return is_single ? flux - reference(flux.mass, face, swept) : flux;
  }
  KH_INLINE Conserved restored(const Conserved& flux, Vec3 face = {}, double swept = 0) const {
    return is_single ? flux + reference(flux.mass, face, swept) : flux;
  }
  KH_INLINE Conserved reference(double mass, Vec3 face, double swept) const {
    return {0.0, gas.gas_constant * face, gas.heat_capacity_p() * mass + gas.gas_constant * swept};
  }
};

/// The flux through the metrics' residuals, as it is stored. Taking it out of the divergence keeps a uniform
/// stream uniform.
template <class Real, Geometry Kind>
KH_INLINE ConservedOf<Real> spurious_divergence(const GasFields& fields, Point at, bool is_single) {
  const PointMetrics<Kind> metrics = fields.metrics.at<Kind>(at);
  constexpr Facing way = Kind == Geometry::warped ? Facing::anywhere : Facing::in_plane;
  return Convected<Real>::of(fields.gas, fields.state(at), is_single ? 1 : 0)
      .template flux<way>(
          {metrics.face_residual().template as<Real>(), static_cast<Real>(metrics.velocity_residual())});
}

/// The forces that need no array.
struct UniformForces {
  Vec3 force;
  RotatingFrame frame;

  bool any() const { return norm(force) > 0 || frame.rate != 0; }
};

/// The time derivative of the conserved variables. It is stored as two terms, which add up to minus the rate
/// times the Jacobian, so that the sweeps along i and along j can run in one launch.
template <class Arrays, Geometry Kind>
struct RateIn {
  Arrays arrays;

  KH_INLINE Arrays first_term() const { return arrays.part(0, gas_variables); }
  KH_INLINE Arrays second_term() const { return arrays.part(arrays.count - gas_variables, gas_variables); }

  /// It is zero in holes. A fringe point has its own, by which it evolves until faster donors have caught up.
  template <bool Forced = true>
  KH_INLINE Conserved at(const GasFields& fields, const UniformForces& forces, Point point) const {
    const PointMetrics<Kind> metrics = fields.metrics.at<Kind>(point);
    using Real = typename Arrays::Value;
    ConservedOf<Real> divergence =
        load_conserved<Real>(arrays, point.index) +
        load_conserved<Real>(arrays.part((metrics.is_2d() ? 1 : 2) * gas_variables, gas_variables),
                             point.index);
    // In three dimensions the span's sweep has done this, which spares reading the state here.
    if (metrics.is_2d())
      divergence = divergence - spurious_divergence<Real, Geometry::plane>(fields, point, arrays.is_single());
    const Conserved rate = -metrics.active() * metrics.inverse_jacobian() *
                           Gauge{fields.gas, arrays.is_single()}.restored(divergence.template as<double>());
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
  KH_INLINE void add_scaled(const GasProperties& gas, Index index, const Conserved& source) const {
    store(arrays, index, load_conserved(arrays, index) - Gauge{gas, arrays.is_single()}.stored(source));
  }
  KH_INLINE void add(const GasFields& fields, Point point, const Conserved& source) const {
    add_scaled(fields.gas, point.index, fields.metrics.at<Kind>(point).jacobian() * source);
  }
  /// A source of one variable other than the mass.
  KH_INLINE void add(const GasFields& fields, Point point, int variable, double source) const {
    arrays.set(variable, point.index,
               arrays.get(variable, point.index) - fields.metrics.at<Kind>(point).jacobian() * source);
  }
};

using Rate = RateIn<AnyFields, Geometry::any>;
template <class Real, Geometry Kind>
using RateOf = RateIn<FieldsOf<Real>, Kind>;

/// Calls visit(the rate as a `RateOf` its own precision and its patch's geometry).
template <class Visit>
void with_typed_rate(const GasFields& fields, const Rate& rate, const Visit& visit) {
  rate.arrays.visit([&]<class Real>(FieldsOf<Real> arrays) {
    with_geometry(fields.metrics, [&]<Geometry Kind>() { visit(RateOf<Real, Kind>{arrays}); });
  });
}

}  // namespace khamsin
