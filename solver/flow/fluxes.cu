#include "solver/flow/fluxes.hpp"

#include "kernels/compact/span_sweep.cuh"
#include "solver/flow/boundary/wall_conditions.hpp"

namespace khamsin {
namespace {

/// What diffuses momentum and heat.
enum class Transport { none, molecular, molecular_and_artificial };

/// Stores the fluxes through the faces of the plane, and returns that along the span. `along_span` has the
/// derivatives of u, v, w and T.
template <Transport Kind, ViscosityLaw Law>
KH_INLINE Conserved find_fluxes(const GasFields& fields, Point at, const SpanValues& along_span) {
  const PlaneView& plane = fields.plane;
  Primitive state = fields.state(at);
  // A NaN halts the gas round an unphysical point, which would otherwise go on to hide where the trouble
  // began.
  state.density = lesser(state.density, state.temperature) > 0.0 ? state.density : NAN;
  const auto gradient = [&](int variable) {
    return plane.gradient(at.column, fields.along(0)(variable, at.index), fields.along(1)(variable, at.index),
                          along_span[variable - 1]);
  };
  constexpr bool diffuses = Kind != Transport::none;
  const Gradients gradients =
      diffuses ? Gradients{gradient(1), gradient(2), gradient(3), gradient(4)} : Gradients{};
  Diffusion diffusion(fields.gas, fields.gas.viscosity<Law>(state.temperature), gradients);
  if constexpr (Kind == Transport::molecular_and_artificial)
    diffusion.add(fields.gas, state.density, fields.artificial_diffusivity(at), gradients);
  const FluxTensor fluxes = FluxTensor::of<diffuses>(fields.gas, state, diffusion);
  const auto through = [&](int axis) {
    const Vec2 face = plane.face(axis, at.column);
    return fluxes.through(face) - dot(plane.grid_velocity(at.column), face) * to_conserved(fields.gas, state);
  };
  const Conserved along_i = through(0), along_j = through(1),
                  along_k = plane.area(at.column) * plane.over_dz * fluxes.z;
  store(fields.along(0), at.index, along_i);
  store(fields.along(1), at.index, along_j);
  return along_k;
}

template <Transport Kind, ViscosityLaw Law>
struct PlaneFluxes {
  GasFields fields;

  KH_INLINE void operator()(Point at) const { find_fluxes<Kind, Law>(fields, at, {}); }
};

template <Transport Kind, ViscosityLaw Law>
struct Fluxes {
  GasFields fields;
  Insulation front, back;

  KH_INLINE static SpanValues as_values(const Conserved& flux) {
    return {{flux.mass, flux.momentum.x, flux.momentum.y, flux.momentum.z, flux.energy}};
  }
  KH_INLINE void operator()(Point at, SpanValues& values) const {
    values = as_values(find_fluxes<Kind, Law>(fields, at, values));
  }
  KH_INLINE void at_end(Point at, SpanValues& values) const {
    const Insulation end = at.k == 0 ? front : back;
    if (end != Insulation::none)
      values = as_values(insulated_flux(fields.gas, fields.state(at), as_conserved(values), {0, 0, 1}, end));
  }
};

struct StoreSpanDivergence {
  GasFields fields;

  KH_INLINE void operator()(Point at, const SpanValues& derivatives) const {
    store(fields.along(2), at.index, as_conserved(derivatives) - spurious_divergence(fields, at));
  }
};

template <Transport Kind, ViscosityLaw Law>
void launch(const GasFields& fields, Patch& grid, const Boundaries& boundaries, IndexRange planes) {
  if (fields.is_2d()) return for_each_point(fields.layout, PlaneFluxes<Kind, Law>{fields});
  sweep_span(grid.span_derivative(planes, fields.primitives.part(1, Kind == Transport::none ? 0 : 4),
                                  fields.along(2), {fields.along(0), fields.along(2), fields.primitives}),
             Fluxes<Kind, Law>{fields, boundaries.insulation(front_side), boundaries.insulation(back_side)},
             StoreSpanDivergence{fields});
}

}  // namespace

void compute_fluxes(const GasFields& fields, Patch& grid, const Boundaries& boundaries, IndexRange planes) {
  if (!fields.diffuses()) {
    launch<Transport::none, ViscosityLaw::constant>(fields, grid, boundaries, planes);
  } else {
    with_viscosity_law(fields.gas.law, [&]<ViscosityLaw Law>() {
      if (fields.artificial.count == 0)
        return launch<Transport::molecular, Law>(fields, grid, boundaries, planes);
      launch<Transport::molecular_and_artificial, Law>(fields, grid, boundaries, planes);
    });
  }
  boundaries.correct_plane_fluxes(fields, planes);
}

}  // namespace khamsin
