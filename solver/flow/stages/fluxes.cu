#include "solver/flow/stages/fluxes.hpp"

#include "kernels/compact/span_sweep.cuh"
#include "solver/flow/boundary/wall_conditions.hpp"

namespace khamsin {
namespace {

/// What diffuses momentum and heat.
enum class Transport { none, molecular, molecular_and_artificial };

template <int Axis, bool Diffuses, class Real>
KH_INLINE ConservedOf<Real> flux_across(const PointMetrics& metrics, const Convected<Real>& convected,
                                        const DiffusionOf<Real>& diffusion) {
  constexpr Facing way = Axis == 2 ? Facing::along_span : Facing::in_plane;
  FaceOf<Real> face{metrics.face(Axis).as<Real>(), static_cast<Real>(metrics.swept_volume(Axis))};
  ConservedOf<Real> flux = convected.template flux<way>(face);  // GCC does not vectorise with const ones
  return Diffuses ? diffusion.template added_to<way>(flux, convected.velocity, face.normal) : flux;
}

/// Stores the fluxes through the faces of the plane, and returns that along the span. `along_span` has the
/// derivatives of u, v, w and T.
template <Transport Kind, ViscosityLaw Law, class Real>
KH_INLINE ConservedOf<Real> find_fluxes(const GasFields& fields,
                                        const DirectionalFields<FieldsOf<Real>>& in_plane, Point at,
                                        const SpanValues& along_span) {
  const PointMetrics metrics = fields.metrics.at(at);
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
  const GradientsOf<Real> gradients =
      diffuses ? GradientsOf<Real>{gradient(1), gradient(2), gradient(3), gradient(4)} : GradientsOf<Real>{};
  DiffusionOf<Real> diffusion(fields.gas, viscosity, gradients);
  if constexpr (Kind == Transport::molecular_and_artificial)
    diffusion.add(fields.gas, state.density, fields.artificial_diffusivity(at), gradients);
  store(in_plane.along(0), at.index, flux_across<0, diffuses>(metrics, convected, diffusion));
  store(in_plane.along(1), at.index, flux_across<1, diffuses>(metrics, convected, diffusion));
  return flux_across<2, diffuses>(metrics, convected, diffusion);
}

template <class Real, Transport Kind, ViscosityLaw Law>
struct PlaneFluxes {
  GasFields fields;
  DirectionalFields<FieldsOf<Real>> in_plane;

  KH_INLINE void operator()(Point at) const { find_fluxes<Kind, Law>(fields, in_plane, at, {}); }
};

template <class Real, Transport Kind, ViscosityLaw Law>
struct SpaceFluxes {
  GasFields fields;
  DirectionalFields<FieldsOf<Real>> in_plane;
  Insulation front, back;

  KH_INLINE static SpanValues as_values(const Conserved& flux) {
    return {{flux.mass, flux.momentum.x, flux.momentum.y, flux.momentum.z, flux.energy}};
  }
  KH_INLINE void operator()(Point at, SpanValues& values) const {
    values = as_values(find_fluxes<Kind, Law>(fields, in_plane, at, values).template as<double>());
  }
  KH_INLINE void at_end(Point at, SpanValues& values) const {
    const Insulation end = at.k == 0 ? front : back;
    if (end == Insulation::none) return;
    const Gauge gauge{fields.gas, in_plane.arrays.is_single()};
    const Vec3 face = fields.metrics.at(at).face(2);
    values =
        as_values(gauge.stored(insulated_flux(fields.gas, fields.state(at),
                                              gauge.restored(as_conserved(values), face), {0, 0, 1}, end),
                               face));
  }
};

template <class Real>
struct StoreSpanDivergence {
  GasFields fields;
  FieldsOf<Real> to;

  KH_INLINE void operator()(Point at, const SpanValues& derivatives) const {
    store(to, at.index,
          as_conserved(derivatives).as<Real>() - spurious_divergence<Real>(fields, at, to.is_single()));
  }
};

struct StoreDerivatives {
  FieldsView to;

  KH_INLINE void operator()(Point at, const SpanValues& derivatives) const {
    store_values(&to(0, at.index), to.stride, derivatives);
  }
};

template <class Real>
void compute_typed_fluxes(const GasFields& fields, DirectionalFields<FieldsOf<Real>> in_plane, Patch& grid,
                          const Boundaries& boundaries, IndexRange planes) {
  const auto launch = [&]<Transport Kind, ViscosityLaw Law>() {
    if (fields.is_2d()) return for_each_point(fields.layout, PlaneFluxes<Real, Kind, Law>{fields, in_plane});
    const FieldsOf<Real> of_rate = RateOf<Real>{in_plane.arrays}.second_term();
    sweep_span<Real>(grid.span_derivative(planes, fields.primitives.part(1, Kind == Transport::none ? 0 : 4),
                                          of_rate, {in_plane.along(0), of_rate, fields.primitives}),
                     SpaceFluxes<Real, Kind, Law>{fields, in_plane, boundaries.insulation(front_side),
                                                  boundaries.insulation(back_side)},
                     StoreSpanDivergence<Real>{fields, of_rate});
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
    compute_typed_fluxes<Real>(fields, {arrays, in_plane.shift_along_j}, grid, boundaries, planes);
  });
  boundaries.insulate(fields, in_plane, planes);
}

void differentiate_along_span(Patch& grid, const GasFields& fields, const Derivatives& derivatives) {
  const FieldsView to = derivatives.along(2);
  sweep_span(grid.span_derivative({0, fields.layout.ni}, fields.primitives, to, {fields.primitives, to}),
             StoreDerivatives{to});
}

}  // namespace khamsin
