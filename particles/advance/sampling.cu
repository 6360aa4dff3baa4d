#include "particles/advance/sampling.hpp"

#include "kernels/device/team_sums.cuh"

namespace khamsin {
namespace {

/// `Count` of the sampler's variables, from `first` on.
template <int N, int Count>
struct SampleFields {
  static constexpr int parts = N;
  struct State {
    Interpolator<N> interpolator;
    FieldsView fields;
  };

  Locator locator;
  FieldSampler sampler;
  int first;
  ParticlesView particles;
  FieldsView samples;

  KH_INLINE bool start(Index n, State& state) const {
    const int block = particles.block(n);
    if (block < 0) return false;
    state = {FieldSampler::interpolator<N>(locator, block, particles.coordinates(n),
                                           particles(Columns::position + 2, n)),
             sampler.of_blocks[block].part(first, Count)};
    return true;
  }
  KH_INLINE Values<Count> whole(const State& state) const {
    return state.interpolator.template interpolate<Count>(state.fields);
  }
  KH_INLINE Values<Count> part(const State& state, int m) const {
    return state.interpolator.template part<Count>(state.fields, m);
  }
  KH_INLINE void finish(Index n, const Values<Count>& values) const {
    store_values(&samples(first, n), samples.stride, values);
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
        0.5 * environment.walls.warp_bounds.in_plane * particles(Columns::diameter, n);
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

struct SubtractOwnVelocity {
  ParticlesView particles;
  FieldsView velocities;

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) >= 0)
      store_vector(velocities, 0, n, load_vector(velocities, 0, n) - particles.vector(Columns::velocity, n));
  }
};

}  // namespace

FieldsView sample_gas_velocity(const ParticleEnvironment& environment, const ParticlesView& particles,
                               bool as_slip, DeviceBuffer<double>& scratch) {
  const Index stride = ParticleStore::padded(particles.size);
  const FieldsView samples{scratch.workspace(4 * stride).data, stride, 4};
  with_stencil(environment.stencil, [&]<int N>() {
    sum_in_teams(particles.size, SampleFields<N, 3>{environment.locator, environment.carrier.primitives, 1,
                                                    particles, samples});
  });
  if (as_slip) for_each(particles.size, SubtractOwnVelocity{particles, samples.part(1, 3)});
  return samples.part(1, 3);
}

GasSamples sample_gas(const ParticleEnvironment& environment, const GroupContext& group,
                      DeviceBuffer<double>& scratch) {
  const ParticleModel& model = group.model;
  const Index size = group.particles.size, stride = ParticleStore::padded(size);
  const int count = GasSamples::count(model);
  const FieldsView samples{scratch.workspace(stride * count).data, stride, count};
  with_stencil(environment.stencil, [&]<int N>() {
    const SampleFields<N, gas_variables> sample_state{environment.locator, environment.carrier.primitives, 0,
                                                      group.particles, samples};
    if (environment.walls.moves()) {
      sum_in_teams(size, sample_state);
      measure_clearance_in_motion(environment.locator, environment.walls, group.particles);
    } else {
      sum_in_teams(size, sample_state, MeasureWallClearance{environment, group.particles});
    }
    const auto sample_gradient = [&](int first) {
      sum_in_teams(
          size, SampleFields<N, 3>{environment.locator, environment.carrier.gradients, first, group.particles,
                                   samples.part(GasSamples::gradients, count - GasSamples::gradients)});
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
