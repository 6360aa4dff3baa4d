#include "particles/advance/sampling.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <int N>
KH_INLINE Interpolator<N> interpolator_at(const World& world, const ParticlesView& particles, Index n) {
  const int block = particles.block(n);
  return {world.atlas.charts[block].shape, world.patches[block], particles.coordinates(n),
          particles(Columns::position + 2, n) * world.over_dz};
}

template <int N>
struct SampleState {
  World world;
  ParticlesView particles;
  FieldsView samples;

  KH_INLINE void operator()(Index n) const {
    const int block = particles.block(n);
    if (block < 0) return;
    const Values<gas_variables> state =
        interpolator_at<N>(world, particles, n)
            .template interpolate<gas_variables>(world.patches[block].primitives);
    KH_UNROLL
    for (int variable = 0; variable < gas_variables; ++variable) samples(variable, n) = state[variable];
  }
};

/// In a short loop of its own a CPU works on several particles at once.
struct MeasureRoom {
  World world;
  ParticlesView particles;

  KH_INLINE void operator()(Index n) const {
    const Location at = particles.location(n);
    if (at.block < 0) return;
    particles(Columns::room, n) = world.clearing_at(at.block, at.coordinates).depth_at(at.position) -
                                  0.5 * particles(Columns::diameter, n);
  }
};

template <int N>
struct SampleGradient {
  World world;
  ParticlesView particles;
  FieldsView samples;
  int first;

  KH_INLINE void operator()(Index n) const {
    const int block = particles.block(n);
    if (block < 0) return;
    const Values<3> gradient = interpolator_at<N>(world, particles, n)
                                   .template interpolate<3>(world.patches[block].gradients.part(first, 3));
    store_vector(samples, Samples::gradients + first, n, {gradient[0], gradient[1], gradient[2]});
  }
};

template <ViscosityLaw Law>
struct AddViscosity {
  GasProperties gas;
  FieldsView samples;

  KH_INLINE void operator()(Index n) const {
    samples(Samples::viscosity, n) = gas.viscosity<Law>(samples(4, n));
  }
};

}  // namespace

Samples sample_gas(const World& world, const GroupContext& group, DeviceBuffer<double>& scratch) {
  const ParticleModel& model = group.model;
  const Index size = group.particles.size, stride = ParticleStore::padded(size);
  const int count = Samples::gradients + (model.needs_gradients() ? CarrierPatch::gradient_count : 0);
  const FieldsView samples{scratch.workspace(stride * count).data, stride, count};
  with_stencil(world.stencil, [&]<int N>() {
    for_each(size, SampleState<N>{world, group.particles, samples});
    const auto sample_gradient = [&](int first) {
      for_each(size, SampleGradient<N>{world, group.particles, samples, first});
    };
    if (model.needs_vorticity()) sample_gradient(CarrierPatch::vorticity);
    if (model.pressure_gradient) sample_gradient(CarrierPatch::pressure_gradient);
    if (model.thermophoresis) sample_gradient(CarrierPatch::temperature_gradient);
  });
  for_each(size, MeasureRoom{world, group.particles});
  if (!model.tracer)
    with_viscosity_law(world.gas.law, [&]<ViscosityLaw Law>() {
      for_each_in_lanes(size, AddViscosity<Law>{world.gas, samples});
    });
  return {samples};
}

}  // namespace khamsin
