#include "solver/flow/fluxes.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <bool TwoD, bool Viscous, ViscosityLaw Law>
struct Fluxes {
  GasFields fields;

  void prefetch(Index index) const {
    prefetch_fields<gas_variables>(fields.primitives, index);
    prefetch_fields<3 * gas_variables>(fields.work, index);
  }

  KH_INLINE void operator()(Point at) const {
    Primitive state = fields.state(at);
    // A NaN halts the gas round an unphysical point, which would otherwise go on to hide where the trouble
    // began.
    state.density = lesser(state.density, state.temperature) > 0.0 ? state.density : NAN;
    const Diffusion diffusion(fields.gas, Viscous ? fields.gas.viscosity<Law>(state.temperature) : 0.0,
                              Viscous ? fields.gradients<TwoD>(at) : Gradients{});
    const Vec3 faces[3] = {in_space(fields.plane.face(0, at.column)),
                           in_space(fields.plane.face(1, at.column)),
                           {0.0, 0.0, fields.plane.area(at.column) * fields.plane.over_dz}};
    KH_UNROLL
    for (int axis = 0; axis < (TwoD ? 2 : 3); ++axis) {
      const Conserved inviscid = inviscid_flux(fields.gas, state, faces[axis]);
      store(fields.work, at.index,
            Viscous ? inviscid + diffusion.flux(state.velocity, faces[axis]) : inviscid,
            GasFields::first_along(axis, TwoD));
    }
  }
};

template <bool Viscous, ViscosityLaw Law>
void launch(const GasFields& fields) {
  if (fields.is_2d()) {
    for_each_point(fields.layout, Fluxes<true, Viscous, Law>{fields});
  } else {
    for_each_point(fields.layout, Fluxes<false, Viscous, Law>{fields});
  }
}

}  // namespace

void compute_fluxes(const GasFields& fields) {
  if (fields.gas.over_reynolds == 0) return launch<false, ViscosityLaw::constant>(fields);
  with_viscosity_law(fields.gas.law, [&]<ViscosityLaw Law>() { launch<true, Law>(fields); });
}

}  // namespace khamsin
