#include "solver/flow/stages/fluxes.hpp"

#include "kernels/compact/span_sweep.cuh"
#include "solver/flow/boundary/wall_conditions.hpp"

namespace khamsin {
namespace {

/// What diffuses momentum and heat.
enum class Transport { none, molecular, molecular_and_artificial };

/// Stores the fluxes through the faces of the plane, and returns that along the span. `along_span` has the
/// derivatives of u, v, w and T.
template <Transport Kind, ViscosityLaw Law>
KH_INLINE Conserved find_fluxes(const GasFields& fields, const Derivatives& derivatives, Point at,
                                const SpanValues& along_span) {
  const PointMetrics metrics = fields.metrics.at(at);
  Primitive state = fields.state(at);
  // A NaN halts the gas round an unphysical point, which would otherwise go on to hide where the trouble
  // began.
  state.density = lesser(state.density, state.temperature) > 0.0 ? state.density : NAN;
  const auto gradient = [&](int variable) {
    return metrics.gradient(derivatives.along(0)(variable, at.index),
                            derivatives.along(1)(variable, at.index), along_span[variable - 1]);
  };
  constexpr bool diffuses = Kind != Transport::none;
  const Gradients gradients =
      diffuses ? Gradients{gradient(1), gradient(2), gradient(3), gradient(4)} : Gradients{};
  Diffusion diffusion(fields.gas, fields.gas.viscosity<Law>(state.temperature), gradients);
  if constexpr (Kind == Transport::molecular_and_artificial)
    diffusion.add(fields.gas, state.density, fields.artificial_diffusivity(at), gradients);
  const auto [x, y, z] = FluxTensor::of<diffuses>(fields.gas, state, diffusion);
  const Conserved density = to_conserved(fields.gas, state),
                  along_i = metrics.flux_through<0>(x, y, z, density),
                  along_j = metrics.flux_through<1>(x, y, z, density),
                  along_k = metrics.flux_through<2>(x, y, z, density);
  Fluxes fluxes =
      Fluxes::in_place_of(derivatives);  // GCC keeps a const one in memory, and does not vectorise
  store(fluxes.along(0), at.index, along_i);
  store(fluxes.along(1), at.index, along_j);
  return along_k;
}

template <Transport Kind, ViscosityLaw Law>
struct PlaneFluxes {
  GasFields fields;
  Derivatives derivatives;

  KH_INLINE void operator()(Point at) const { find_fluxes<Kind, Law>(fields, derivatives, at, {}); }
};

template <Transport Kind, ViscosityLaw Law>
struct SpaceFluxes {
  GasFields fields;
  Derivatives derivatives;
  Insulation front, back;

  KH_INLINE static SpanValues as_values(const Conserved& flux) {
    return {{flux.mass, flux.momentum.x, flux.momentum.y, flux.momentum.z, flux.energy}};
  }
  KH_INLINE void operator()(Point at, SpanValues& values) const {
    values = as_values(find_fluxes<Kind, Law>(fields, derivatives, at, values));
  }
  KH_INLINE void at_end(Point at, SpanValues& values) const {
    const Insulation end = at.k == 0 ? front : back;
    if (end != Insulation::none)
      values = as_values(insulated_flux(fields.gas, fields.state(at), as_conserved(values), {0, 0, 1}, end));
  }
};

struct StoreSpanDivergence {
  GasFields fields;
  FieldsView to;

  KH_INLINE void operator()(Point at, const SpanValues& derivatives) const {
    store(to, at.index, as_conserved(derivatives) - spurious_divergence(fields, at));
  }
};

struct StoreDerivatives {
  FieldsView to;

  KH_INLINE void operator()(Point at, const SpanValues& derivatives) const {
    store_values(&to(0, at.index), to.stride, derivatives);
  }
};

}  // namespace

void compute_fluxes(const GasFields& fields, const Derivatives& derivatives, Patch& grid,
                    const Boundaries& boundaries, IndexRange planes) {
  const auto launch = [&]<Transport Kind, ViscosityLaw Law>() {
    if (fields.is_2d()) return for_each_point(fields.layout, PlaneFluxes<Kind, Law>{fields, derivatives});
    const FieldsView of_rate = Rate{derivatives.arrays}.second_term();
    sweep_span(grid.span_derivative(planes, fields.primitives.part(1, Kind == Transport::none ? 0 : 4),
                                    of_rate, {derivatives.along(0), of_rate, fields.primitives}),
               SpaceFluxes<Kind, Law>{fields, derivatives, boundaries.insulation(front_side),
                                      boundaries.insulation(back_side)},
               StoreSpanDivergence{fields, of_rate});
  };
  if (!fields.diffuses()) {
    launch.operator()<Transport::none, ViscosityLaw::constant>();
  } else {
    with_viscosity_law(fields.gas.law, [&]<ViscosityLaw Law>() {
      if (!fields.captures_shocks()) return launch.template operator()<Transport::molecular, Law>();
      launch.template operator()<Transport::molecular_and_artificial, Law>();
    });
  }
  boundaries.insulate(fields, Fluxes::in_place_of(derivatives), planes);
}

void differentiate_along_span(Patch& grid, const GasFields& fields, const Derivatives& derivatives) {
  const FieldsView to = derivatives.along(2);
  sweep_span(grid.span_derivative({0, fields.layout.ni}, fields.primitives, to, {fields.primitives, to}),
             StoreDerivatives{to});
}

}  // namespace khamsin
