#include "particles/advance/kick.hpp"

#include "kernels/device/launch.cuh"
#include "particles/advance/sampling.hpp"
#include "particles/advance/wall_correction.hpp"

namespace khamsin {
namespace {

struct Tendencies {
  Tendency<Vec3> velocity, spin;
  Tendency<double> temperature;
};

template <bool HasOptionalModels>
KH_INLINE Tendencies tendencies_of(const ParticleEnvironment& environment, const ParticleModel& model,
                                   const GasAtParticle& local_gas, Vec3 position, double diameter,
                                   const ParticleMotion<HasOptionalModels>& motion) {
  const ParticleForces sphere(environment.medium, model, local_gas, diameter, motion.velocity.value);
  Tendencies result{sphere.drag(), {}, {}};
  result.velocity.rate +=
      environment.body.acceleration(local_gas.state.density / model.density, position, motion.velocity.value);
  if constexpr (HasOptionalModels) {
    result.velocity.rate += sphere.other_forces(motion.spin.value);
    if (model.spin) result.spin = sphere.torque(motion.spin.value);
    if (model.heat) result.temperature = sphere.heating(motion.temperature.value);
  }
  return result;
}

KH_INLINE double temperature_of(const GroupContext& group, Index n) {
  return group.model.heat ? group.particles(group.particles.columns.temperature, n) : 0.0;
}

struct FindDragFactor {
  GasProperties medium;
  GroupContext group;
  GasSamples samples;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    const GasAtParticle local_gas = samples.local_gas<false>(group.model, n);
    const ParticleForces sphere(medium, group.model, local_gas, particles(Columns::diameter, n),
                                particles.vector(Columns::velocity, n));
    samples.values(samples.values.count - 1, n) = group.model.drag(sphere.slip(temperature_of(group, n)));
  }
};

struct CountBeyondRanges {
  GasProperties medium;
  double real_rarefaction;
  GroupContext group;
  GasSamples samples;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    const GasAtParticle local_gas = samples.local_gas<true>(group.model, n);
    const ParticleForces sphere(medium, group.model, local_gas, particles(Columns::diameter, n),
                                particles.vector(Columns::velocity, n));
    const Slip slip = sphere.slip(temperature_of(group, n));
    const double spin_reynolds =
        group.model.spin ? sphere.spin_reynolds(particles.vector(particles.columns.spin, n)) : 0.0;
    for (int range = 0; range < law_ranges; ++range) {
      if (is_beyond(static_cast<LawRange>(range), group.model, slip, real_rarefaction * slip.knudsen(),
                    spin_reynolds))
        atomic_add(group.counters[beyond_range + range], 1);
    }
  }
};

/// Applies a correction to the position if no wall can be in its way. Otherwise it is left for
/// `correct_among_walls`, in the place of the sampled velocity, as all are in a warp.
KH_INLINE void correct_position(const ParticleEnvironment& environment, const ParticlesView& particles,
                                const GasSamples& samples, Index n, Vec3 correction) {
  const Vec3 position = particles.vector(Columns::position, n);
  const double end_gap = environment.walls.ends.gap(position.z, 0.501 * particles(Columns::diameter, n));
  const double clearance = particles(Columns::wall_clearance, n),
               usable = environment.walls.warp.exists() ? 0.0 : clearance;
  const double applied =
      is_within_clearance(end_gap > std::abs(correction.z) ? usable : 0.0, correction) ? 1.0 : 0.0;
  particles(Columns::wall_clearance, n) = clearance - clearance_used(correction);
  const Vec3 corrected = position + applied * correction;
  store_vector(particles.table, Columns::position, n,
               {corrected.x, corrected.y, environment.locator.span.wrap(corrected.z)});
  store_vector(samples.values, 1, n, (1.0 - applied) * correction);
}

struct KickTracer {
  ParticleEnvironment environment;
  ParticlesView particles;
  GasSamples samples;
  double step;

  KH_INLINE void operator()(Index n) const {
    const Vec3 velocity = load_vector(samples.values, 1, n);
    correct_position(environment, particles, samples, n,
                     0.5 * step * (velocity - particles.vector(Columns::velocity, n)));
    store_vector(particles.table, Columns::velocity, n, velocity);
  }
};

template <bool HasOptionalModels, bool TwoWay>
struct Kick {
  ParticleEnvironment environment;
  GroupContext group;
  GasSamples samples;
  double step;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    const GasAtParticle local_gas = samples.local_gas<HasOptionalModels>(group.model, n);
    const ParticleMotion<HasOptionalModels> before = ParticleMotion<HasOptionalModels>::load(particles, n);
    const Tendencies sampled =
        tendencies_of(environment, group.model, local_gas, particles.vector(Columns::position, n),
                      particles(Columns::diameter, n), before);
    const TimeInterval over{step, environment.exponential};
    ParticleMotion<HasOptionalModels> after = before;
    if constexpr (HasOptionalModels) {
      after.spin.kick(over, sampled.spin);
      after.temperature.kick(over, sampled.temperature);
    }
    const Vec3 correction = environment.exponential * after.velocity.kick(over, sampled.velocity);
    if constexpr (TwoWay) {
      // A particle that has departed has no sample, and its transfer and position must stay as they are.
      const bool is_here = particles(Columns::block, n) >= 0;
      const MomentumEnergy more = transfer_in_kick(n, before, after, correction, local_gas.state.density);
      particles.add_transfer(n, {kept_if(is_here, more.momentum), is_here ? more.energy : 0.0});
      particles(particles.columns.gas_density, n) = local_gas.state.density;
      correct_position(environment, particles, samples, n, kept_if(is_here, correction));
    } else {
      correct_position(environment, particles, samples, n, correction);
    }
    after.store(particles, n);
  }

  KH_INLINE static Vec3 kept_if(bool condition, Vec3 v) {
    return {condition ? v.x : 0.0, condition ? v.y : 0.0, condition ? v.z : 0.0};
  }

  /// The drift has taken out the body forces, but for the change in buoyancy and the work over the
  /// correction.
  KH_INLINE MomentumEnergy transfer_in_kick(Index n, const ParticleMotion<HasOptionalModels>& before,
                                            const ParticleMotion<HasOptionalModels>& after, Vec3 correction,
                                            double gas_density) const {
    const ParticlesView& particles = group.particles;
    const BodyForces& body = environment.body;
    const MomentumEnergy gained =
        after.transfer_since(before, particles(Columns::diameter, n), group.heat_capacity(environment.gas));
    const double rise = (gas_density - particles(particles.columns.gas_density, n)) / group.model.density;
    const Vec3 buoyancy = -0.5 * step * rise * body.gravity;
    const Vec3 conservative =
        body.acceleration(gas_density / group.model.density, particles.vector(Columns::position, n), {});
    return {gained.momentum - buoyancy,
            gained.energy - dot(buoyancy, after.velocity.value) - dot(conservative, correction)};
  }
};

/// The random velocity comes after the kick, which would take it for a change of the gas. The displacement is
/// corrected for the change of mobility along it, as in Heun's scheme, which gives the drift that this
/// causes.
struct CompleteRandomStep {
  ParticlesView particles;
  FieldsView corrections;
  double step;

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) < 0) return;
    const int column = particles.columns.random_step;
    const Vec3 change = particles.vector(column, n);
    RelaxingValue<Vec3> velocity;
    particles.load(Columns::velocity, n, velocity);
    if (particles.columns.transfer >= 0)
      particles.add_transfer(n, {change, dot(change, velocity.value + 0.5 * change)});
    velocity.jump(change);
    particles.store(Columns::velocity, n, velocity);
    const double decay = velocity.tendency.decay;
    const Vec3 more = (particles(column + 6, n) - decay) * step * PhiFunctions(decay * step).phi3 *
                      particles.vector(column + 3, n);
    store_vector(corrections, 0, n, load_vector(corrections, 0, n) + more);
    particles(Columns::wall_clearance, n) -= clearance_used(more);
  }
};

struct CountTooStiff {
  GroupContext group;
  double step;

  KH_INLINE void operator()(Index n) const {
    const ParticleMotion<true> motion = ParticleMotion<true>::load(group.particles, n);
    const double fastest = greater(motion.velocity.tendency.decay,
                                   greater(motion.spin.tendency.decay, motion.temperature.tendency.decay));
    if (group.particles.block(n) >= 0 && step * fastest > 2.0) atomic_add(group.counters[too_stiff], 1);
  }
};

struct StartMotion {
  GroupContext group;
  GasSamples samples;
  StartingState state;
  DeviceView<const Seed> seeds;
  bool is_warped;  ///< then each seed has the release's vectors too, in its own basis

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    const GasAtParticle local_gas = samples.local_gas<true>(group.model, n);
    ParticleMotion<true> motion;
    motion.velocity.value = local_gas.state.velocity;
    if (!group.model.tracer) {
      if (!state.fluid_velocity) motion.velocity.value = state.velocity;
      if (group.model.spin) motion.spin.value = state.fluid_spin ? 0.5 * local_gas.vorticity : state.spin;
      motion.temperature.value = state.fluid_temperature ? local_gas.state.temperature : state.temperature;
      if (seeds.size > 0) take_from(seeds[n], motion);
    }
    motion.store(particles, n);
    if (particles.columns.transfer < 0) return;
    particles.set_transfer(n, {});
    particles(particles.columns.gas_density, n) = local_gas.state.density;
  }

  KH_INLINE void take_from(const Seed& seed, ParticleMotion<true>& motion) const {
    if (seed.has_velocity || (is_warped && !state.fluid_velocity)) motion.velocity.value = seed.velocity;
    if ((seed.has_spin || (is_warped && !state.fluid_spin)) && group.model.spin)
      motion.spin.value = seed.spin;
    if (seed.temperature > 0) motion.temperature.value = seed.temperature;
  }
};

/// A release gives its velocity and spin in Cartesian components. Those of seeds have been turned already.
struct TurnGivenMotion {
  WarpView<Memory::device> warp;
  ParticlesView particles;
  StartingState state;

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) < 0) return;
    const Basis basis = warp.at(particles.vector(Columns::position, n), particles(Columns::clock, n)).basis;
    if (!state.fluid_velocity)
      store_vector(particles.table, Columns::velocity, n, basis.from_cartesian(state.velocity));
    if (!state.fluid_spin && particles.columns.spin >= 0)
      store_vector(particles.table, particles.columns.spin, n, basis.from_cartesian(state.spin));
  }
};

struct StartTendencies {
  ParticleEnvironment environment;
  GroupContext group;
  GasSamples samples;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    ParticleMotion<true> motion = ParticleMotion<true>::load(particles, n);
    const Tendencies sampled =
        tendencies_of(environment, group.model, samples.local_gas<true>(group.model, n),
                      particles.vector(Columns::position, n), particles(Columns::diameter, n), motion);
    motion.velocity.tendency = sampled.velocity;
    motion.spin.tendency = sampled.spin;
    motion.temperature.tendency = sampled.temperature;
    motion.store(particles, n);
  }
};

void add_drag_factors(const ParticleEnvironment& environment, const GroupContext& group,
                      const GasSamples& samples) {
  if (!group.model.drag.is_simple())
    for_each(group.particles.size, FindDragFactor{environment.medium, group, samples});
}

void check_ranges(const ParticleEnvironment& environment, const GroupContext& group,
                  const GasSamples& samples) {
  if (!group.model.tracer)
    for_each(group.particles.size,
             CountBeyondRanges{environment.medium, environment.real_rarefaction, group, samples});
}

}  // namespace

void kick(const ParticleEnvironment& environment, const GroupContext& group, double step, Index step_number,
          DeviceBuffer<double>& scratch) {
  constexpr Index steps_between_range_checks = 16;  // each is another pass over the particles
  const ParticlesView& particles = group.particles;
  const GasSamples samples = sample_gas(environment, group, scratch);
  if (step_number % steps_between_range_checks == 0) check_ranges(environment, group, samples);
  add_drag_factors(environment, group, samples);
  if (group.model.tracer) {
    for_each_in_lanes(particles.size, KickTracer{environment, particles, samples, step});
  } else {
    with_flags(group.has_optional_models(), particles.columns.transfer >= 0,
               [&]<bool HasOptionalModels, bool TwoWay>() {
                 for_each_in_lanes(particles.size,
                                   Kick<HasOptionalModels, TwoWay>{environment, group, samples, step});
               });
  }
  const FieldsView corrections = samples.values.part(1, 3);
  if (particles.columns.random_step >= 0)
    for_each(particles.size, CompleteRandomStep{particles, corrections, step});
  correct_among_walls(environment, group, corrections, step, step_number);
  if (environment.exponential == 0) for_each(particles.size, CountTooStiff{group, step});
}

void start_motion(const ParticleEnvironment& environment, const GroupContext& fresh,
                  const StartingState& state, DeviceView<const Seed> seeds, DeviceBuffer<double>& scratch) {
  const GasSamples samples = sample_gas(environment, fresh, scratch);
  for_each(fresh.particles.size, StartMotion{fresh, samples, state, seeds, environment.walls.warp.exists()});
  if (environment.walls.warp.exists() && seeds.size == 0 && !fresh.model.tracer)
    for_each(fresh.particles.size, TurnGivenMotion{environment.walls.warp, fresh.particles, state});
  check_ranges(environment, fresh, samples);
  add_drag_factors(environment, fresh, samples);
  if (!fresh.model.tracer) for_each(fresh.particles.size, StartTendencies{environment, fresh, samples});
}

}  // namespace khamsin
