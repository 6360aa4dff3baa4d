#include "particles/advance/sampling.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <int N, int Count>
KH_INLINE Values<Count> sample_at(const FieldSampler& sampler, const Locator& locator,
                                  const ParticlesView& particles, Index n, int first = 0) {
  return sampler.sample<N, Count>(locator, particles.block(n), particles.coordinates(n),
                                  particles(Columns::position + 2, n), first);
}

template <int N>
struct SampleState {
  ParticleEnvironment environment;
  ParticlesView particles;
  FieldsView samples;

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) < 0) return;
    const Values<gas_variables> state =
        sample_at<N, gas_variables>(environment.carrier.primitives, environment.locator, particles, n);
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
        environment.walls.free_region_at(environment.locator, at).depth_at(at.position) -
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
    if (particles.block(n) < 0) return;
    const Values<3> gradient =
        sample_at<N, 3>(environment.carrier.gradients, environment.locator, particles, n, first);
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
      measure_clearance_in_motion(environment.locator, environment.walls, group.particles);
    } else {
      for_each_in_turn(size, sample_state, MeasureWallClearance{environment, group.particles});
    }
    const auto sample_gradient = [&](int first) {
      for_each(size, SampleGradient<N>{environment, group.particles, samples, first});
    };
    if (model.needs_vorticity()) sample_gradient(Carrier::vorticity);
    if (model.pressure_gradient) sample_gradient(Carrier::pressure_gradient);
    if (model.thermophoresis) sample_gradient(Carrier::temperature_gradient);
  });
  if (!model.tracer)
    with_viscosity_law(environment.medium.law, [&]<ViscosityLaw Law>() {
      for_each_in_lanes(size, AddViscosity<Law>{environment.medium, samples});
    });
  return {samples};
}

}  // namespace khamsin
