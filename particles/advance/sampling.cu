#include "particles/advance/sampling.hpp"

#include "kernels/device/launch.cuh"
#include "particles/walls/moving_walls.hpp"

namespace khamsin {
namespace {

template <int N>
KH_INLINE Interpolator<N> interpolator_at(const ParticleEnvironment& environment,
                                          const ParticlesView& particles, Index n) {
  const int block = particles.block(n);
  return {environment.composite.components[block].shape, environment.patches[block], particles.coordinates(n),
          environment.span, particles(Columns::position + 2, n)};
}

template <int N>
struct SampleState {
  ParticleEnvironment environment;
  ParticlesView particles;
  FieldsView samples;

  KH_INLINE void operator()(Index n) const {
    const int block = particles.block(n);
    if (block < 0) return;
    const Values<gas_variables> state =
        interpolator_at<N>(environment, particles, n)
            .template interpolate<gas_variables>(environment.patches[block].primitives);
    KH_UNROLL
    for (int variable = 0; variable < gas_variables; ++variable) samples(variable, n) = state[variable];
  }
};

struct MeasureWallClearance {
  ParticleEnvironment environment;
  ParticlesView particles;

  KH_INLINE void operator()(Index n) const {
    const Location at = particles.location(n);
    if (at.block < 0) return;
    particles(Columns::wall_clearance, n) =
        environment.wall_free_region_at(at.block, at.coordinates).depth_at(at.position) -
        0.5 * particles(Columns::diameter, n);
  }
};

template <int N>
struct SampleGradient {
  ParticleEnvironment environment;
  ParticlesView particles;
  FieldsView samples;
  int first;

  KH_INLINE void operator()(Index n) const {
    const int block = particles.block(n);
    if (block < 0) return;
    const Values<3> gradient =
        interpolator_at<N>(environment, particles, n)
            .template interpolate<3>(environment.patches[block].gradients.part(first, 3));
    store_vector(samples, GasSamples::gradients + first, n, {gradient[0], gradient[1], gradient[2]});
  }
};

template <ViscosityLaw Law>
struct AddViscosity {
  GasProperties gas;
  FieldsView samples;

  KH_INLINE void operator()(Index n) const {
    samples(GasSamples::viscosity, n) = gas.viscosity<Law>(samples(4, n));
  }
};

}  // namespace

GasSamples sample_gas(const ParticleEnvironment& environment, const GroupContext& group,
                      DeviceBuffer<double>& scratch) {
  const ParticleModel& model = group.model;
  const Index size = group.particles.size, stride = ParticleStore::padded(size);
  const int count = GasSamples::count(model);
  const FieldsView samples{scratch.workspace(stride * count).data, stride, count};
  with_stencil(environment.stencil, [&]<int N>() {
    const SampleState<N> sample_state{environment, group.particles, samples};
    if (environment.walls.moves()) {
      for_each(size, sample_state);
      measure_clearance_in_motion(environment, group.particles);
    } else {
      for_each_in_turn(size, sample_state, MeasureWallClearance{environment, group.particles});
    }
    const auto sample_gradient = [&](int first) {
      for_each(size, SampleGradient<N>{environment, group.particles, samples, first});
    };
    if (model.needs_vorticity()) sample_gradient(CarrierPatch::vorticity);
    if (model.pressure_gradient) sample_gradient(CarrierPatch::pressure_gradient);
    if (model.thermophoresis) sample_gradient(CarrierPatch::temperature_gradient);
  });
  if (!model.tracer)
    with_viscosity_law(environment.gas.law, [&]<ViscosityLaw Law>() {
      for_each_in_lanes(size, AddViscosity<Law>{environment.gas, samples});
    });
  return {samples};
}

}  // namespace khamsin
