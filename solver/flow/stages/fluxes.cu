#include "solver/flow/stages/fluxes.hpp"

#include "kernels/compact/span_sweep.cuh"
#include "solver/flow/boundary/wall_conditions.hpp"

namespace khamsin {
namespace {

/// What diffuses momentum and heat.
enum class Transport { none, molecular, molecular_and_artificial };

template <int Axis, bool Diffuses, Geometry Grid, class Real>
KH_INLINE ConservedOf<Real> flux_across(const PointMetrics<Grid>& metrics, const Convected<Real>& convected,
                                        const DiffusionOf<Real>& diffusion) {
  constexpr Facing way = Grid == Geometry::warped ? Facing::anywhere
                         : Axis == 2              ? Facing::along_span
                                                  : Facing::in_plane;
  FaceOf<Real> face{metrics.face(Axis).template as<Real>(), static_cast<Real>(metrics.swept_volume(Axis))};
  ConservedOf<Real> flux = convected.template flux<way>(face);  // GCC does not vectorise with const ones
  return Diffuses ? diffusion.template added_to<way>(flux, convected.velocity, face.normal) : flux;
}

/// In an annulus, the momentum that passes along the tangent leaves in another direction than it came.
template <bool Diffuses, class Real>
KH_INLINE void store_turning(const GasFields& fields, Point at, const Convected<Real>& convected,
                             const DiffusionOf<Real>& diffusion) {
  const PointMetrics<Geometry::warped> metrics = fields.metrics.at<Geometry::warped>(at);
  const double weight = metrics.jacobian() * metrics.over_radius();
  const Real carried = convected.density * convected.velocity.y;
  fields.turning(0, at.index) = weight * (carried * convected.velocity.z - (Diffuses ? diffusion.yz : 0));
  fields.turning(1, at.index) =
      -weight * (carried * convected.velocity.y + convected.pressure - (Diffuses ? diffusion.yy : 0));
}

/// Stores the fluxes through the faces of the plane, and returns that along the span. `along_span` has the
/// derivatives of u, v, w and T.
template <Geometry Grid, Transport Kind, ViscosityLaw Law, class Real>
KH_INLINE ConservedOf<Real> find_fluxes(const GasFields& fields,
                                        const DirectionalFields<FieldsOf<Real>>& in_plane, Point at,
                                        const SpanValues& along_span) {
  const PointMetrics<Grid> metrics = fields.metrics.at<Grid>(at);
  const Primitive state = fields.state(at);
  const auto temperature = static_cast<Real>(state.temperature);
  const Real viscosity = fields.gas.viscosity<Law>(temperature);
  Convected<Real> convected = Convected<Real>::of(fields.gas, state, in_plane.arrays.is_single() ? 1 : 0);
  // A NaN halts the gas round an unphysical point, which would otherwise go on to hide where the trouble
  // began.
  convected.density = lesser(convected.density, temperature) > 0 ? convected.density : NAN;
  const auto gradient = [&](int variable) {
    return metrics.gradient(in_plane.along(0)(variable, at.index), in_plane.along(1)(variable, at.index),
                            static_cast<Real>(along_span[variable - 1]));
  };
  constexpr bool diffuses = Kind != Transport::none;
  GradientsOf<Real> gradients =
      diffuses ? GradientsOf<Real>{gradient(1), gradient(2), gradient(3), gradient(4)} : GradientsOf<Real>{};
  if constexpr (diffuses && Grid == Geometry::warped)
    gradients.allow_for_turning(convected.velocity, static_cast<Real>(metrics.over_radius()));
  DiffusionOf<Real> diffusion(fields.gas, viscosity, gradients);
  if constexpr (Kind == Transport::molecular_and_artificial)
    diffusion.add(fields.gas, state.density, fields.artificial_diffusivity(at), gradients);
  if constexpr (Grid == Geometry::warped) store_turning<diffuses>(fields, at, convected, diffusion);
  store(in_plane.along(0), at.index, flux_across<0, diffuses>(metrics, convected, diffusion));
  store(in_plane.along(1), at.index, flux_across<1, diffuses>(metrics, convected, diffusion));
  return flux_across<2, diffuses>(metrics, convected, diffusion);
}

template <class Real, Transport Kind, ViscosityLaw Law>
struct PlaneFluxes {
  GasFields fields;
  DirectionalFields<FieldsOf<Real>> in_plane;

  KH_INLINE void operator()(Point at) const {
    find_fluxes<Geometry::plane, Kind, Law>(fields, in_plane, at, {});
  }
};

template <class Real, Geometry Grid, Transport Kind, ViscosityLaw Law>
struct SpaceFluxes {
  GasFields fields;
  DirectionalFields<FieldsOf<Real>> in_plane;
  Insulation front, back;

  KH_INLINE static SpanValues as_values(const Conserved& flux) {
    return {{flux.mass, flux.momentum.x, flux.momentum.y, flux.momentum.z, flux.energy}};
  }
  KH_INLINE void operator()(Point at, SpanValues& values) const {
    values = as_values(find_fluxes<Grid, Kind, Law>(fields, in_plane, at, values).template as<double>());
  }
  KH_INLINE void at_end(Point at, SpanValues& values) const {
    const Insulation end = at.k == 0 ? front : back;
    if (end == Insulation::none) return;
    const Gauge gauge{fields.gas, in_plane.arrays.is_single()};
    const Vec3 face = fields.metrics.at<Grid>(at).face(2), normal = fields.metrics.at<Grid>(at).normal(2);
    values = as_values(gauge.stored(
        insulated_flux(fields.gas, fields.state(at), gauge.restored(as_conserved(values), face), normal, end),
        face));
  }
};

template <class Real, Geometry Grid>
struct StoreSpanDivergence {
  GasFields fields;
  FieldsOf<Real> to;

  KH_INLINE void operator()(Point at, const SpanValues& derivatives) const {
    Conserved divergence = as_conserved(derivatives);
    if constexpr (Grid == Geometry::warped)
      divergence.momentum += Vec3{0, fields.turning(0, at.index), fields.turning(1, at.index)};
    store(to, at.index, divergence.as<Real>() - spurious_divergence<Real, Grid>(fields, at, to.is_single()));
  }
};

struct StoreDerivatives {
  FieldsView to;

  KH_INLINE void operator()(Point at, const SpanValues& derivatives) const {
    store_values(&to(0, at.index), to.stride, derivatives);
  }
};

template <class Real, Geometry Grid>
void compute_typed_fluxes(const GasFields& fields, DirectionalFields<FieldsOf<Real>> in_plane, Patch& grid,
                          const Boundaries& boundaries, IndexRange planes) {
  const auto launch = [&]<Transport Kind, ViscosityLaw Law>() {
    if constexpr (Grid == Geometry::plane) {
      for_each_point(fields.layout, PlaneFluxes<Real, Kind, Law>{fields, in_plane});
    } else {
      const FieldsOf<Real> of_rate = RateOf<Real, Grid>{in_plane.arrays}.second_term();
      std::vector<AnyFields> used{in_plane.along(0), of_rate, fields.primitives};
      if (Grid == Geometry::warped) used.emplace_back(fields.metrics.of_points);
      sweep_span<Real>(
          grid.span_derivative(planes, fields.primitives.part(1, Kind == Transport::none ? 0 : 4), of_rate,
                               std::move(used)),
          SpaceFluxes<Real, Grid, Kind, Law>{fields, in_plane, boundaries.insulation(front_side),
                                             boundaries.insulation(back_side)},
          StoreSpanDivergence<Real, Grid>{fields, of_rate});
    }
  };
  if (!fields.diffuses()) return launch.template operator()<Transport::none, ViscosityLaw::constant>();
  with_viscosity_law(fields.gas.law, [&]<ViscosityLaw Law>() {
    if (!fields.captures_shocks()) return launch.template operator()<Transport::molecular, Law>();
    launch.template operator()<Transport::molecular_and_artificial, Law>();
  });
}

}  // namespace

void compute_fluxes(const GasFields& fields, const StageFields& in_plane, Patch& grid,
                    const Boundaries& boundaries, IndexRange planes) {
  in_plane.arrays.visit([&]<class Real>(FieldsOf<Real> arrays) {
    with_geometry(fields.metrics, [&]<Geometry Grid>() {
      compute_typed_fluxes<Real, Grid>(fields, {arrays, in_plane.shift_along_j}, grid, boundaries, planes);
    });
  });
  boundaries.insulate(fields, in_plane, planes);
}

void differentiate_along_span(Patch& grid, const GasFields& fields, const Derivatives& derivatives) {
  const FieldsView to = derivatives.along(2);
  sweep_span(grid.span_derivative({0, fields.layout.ni}, fields.primitives, to, {fields.primitives, to}),
             StoreDerivatives{to});
}

}  // namespace khamsin
