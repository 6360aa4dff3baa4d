#include "particles/advance/kick.hpp"

#include "kernels/device/launch.cuh"
#include "particles/advance/sampling.hpp"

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
  const ParticleForces sphere(environment.gas, model, local_gas, diameter, motion.velocity.value);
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

/// Applies a correction to the position if no wall can be in its way. Otherwise it is left for
/// `CorrectAmongWalls`, in the place of the sampled velocity.
KH_INLINE void correct_position(const ParticlesView& particles, const GasSamples& samples, Index n,
                                Vec3 correction, double span) {
  const double applied = is_within_clearance(particles(Columns::wall_clearance, n), correction) ? 1.0 : 0.0;
  particles(Columns::wall_clearance, n) -= clearance_used(correction);
  const Vec3 position = particles.vector(Columns::position, n);
  store_vector(particles.table, Columns::position, n,
               in_space(in_plane(position) + applied * in_plane(correction),
                        wrapped(position.z + correction.z, span)));
  store_vector(samples.values, 1, n, (1.0 - applied) * correction);
}

struct KickTracer {
  ParticlesView particles;
  GasSamples samples;
  double step, span;

  KH_INLINE void operator()(Index n) const {
    const Vec3 velocity = load_vector(samples.values, 1, n);
    correct_position(particles, samples, n, 0.5 * step * (velocity - particles.vector(Columns::velocity, n)),
                     span);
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
    correct_position(particles, samples, n,
                     environment.exponential * after.velocity.kick(over, sampled.velocity),
                     environment.span.length);
    after.store(particles, n);
    if constexpr (TwoWay) complete_transfer(n, before, after, local_gas.state.density);
  }

  /// Completes the step's transfer, and takes out the part that came from body forces and not from the gas.
  KH_INLINE void complete_transfer(Index n, const ParticleMotion<HasOptionalModels>& before,
                                   const ParticleMotion<HasOptionalModels>& after, double gas_density) const {
    const ParticlesView& particles = group.particles;
    const double diameter = particles(Columns::diameter, n), mass = group.weight * group.model.mass(diameter);
    const MomentumEnergy drifted = particles.transfer(n),
                         kicked =
                             after.transfer_since(before, diameter, group.heat_capacity(environment.gas));
    const Vec3 change = drifted.momentum + kicked.momentum,
               mean_velocity = after.velocity.value - 0.5 * change;
    const Vec3 mean_position = particles.vector(Columns::position, n) - 0.5 * step * mean_velocity;
    const Vec3 pushed =
        step * environment.body.acceleration(gas_density / group.model.density, mean_position, mean_velocity);
    particles.set_transfer(
        n, {mass * (change - pushed), mass * (drifted.energy + kicked.energy - dot(pushed, mean_velocity))});
  }
};

/// The correction is of higher order than the step, so it can be left out the rare time that a wall is in its
/// way.
struct CorrectAmongWalls {
  WallMeshView<Memory::device> walls;
  ParticlesView particles;
  GasSamples samples;

  KH_INLINE void operator()(Index n) const {
    const Vec2 correction{samples.values(1, n), samples.values(2, n)};
    if (!(dot(correction, correction) > 0) || particles.block(n) < 0) return;
    const Vec3 position = particles.vector(Columns::position, n);
    if (first_hit(walls, in_plane(position), correction, particles(Columns::diameter, n) / 2).exists())
      return;
    store_vector(particles.table, Columns::position, n, position + in_space(correction));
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
  ParticleEnvironment environment;
  GroupContext group;
  GasSamples samples;
  StartingState state;
  DeviceView<const Seed> seeds;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    const Vec3 position = particles.vector(Columns::position, n);
    const GasAtParticle local_gas = samples.local_gas<true>(group.model, n);
    ParticleMotion<true> motion;
    motion.velocity.value = local_gas.state.velocity;
    if (!group.model.tracer) {
      if (!state.fluid_velocity) motion.velocity.value = state.velocity;
      if (seeds.size > 0 && seeds[n].has_velocity) motion.velocity.value = seeds[n].velocity;
      if (group.model.spin) motion.spin.value = state.fluid_spin ? 0.5 * local_gas.vorticity : state.spin;
      motion.temperature.value = state.fluid_temperature ? local_gas.state.temperature : state.temperature;
      const Tendencies sampled = tendencies_of(environment, group.model, local_gas, position,
                                               particles(Columns::diameter, n), motion);
      motion.velocity.tendency = sampled.velocity;
      motion.spin.tendency = sampled.spin;
      motion.temperature.tendency = sampled.temperature;
    }
    motion.store(particles, n);
    if (particles.columns.transfer >= 0) particles.set_transfer(n, {});
  }
};

}  // namespace

void kick(const ParticleEnvironment& environment, const GroupContext& group, double step,
          DeviceBuffer<double>& scratch) {
  const ParticlesView& particles = group.particles;
  const GasSamples samples = sample_gas(environment, group, scratch);
  if (group.model.tracer) {
    for_each_in_lanes(particles.size, KickTracer{particles, samples, step, environment.span.length});
  } else {
    with_flags(group.has_optional_models(), particles.columns.transfer >= 0,
               [&]<bool HasOptionalModels, bool TwoWay>() {
                 for_each_in_lanes(particles.size,
                                   Kick<HasOptionalModels, TwoWay>{environment, group, samples, step});
               });
  }
  for_each(particles.size, CorrectAmongWalls{environment.walls, particles, samples});
  if (environment.exponential == 0) for_each(particles.size, CountTooStiff{group, step});
}

void start_motion(const ParticleEnvironment& environment, const GroupContext& fresh,
                  const StartingState& state, DeviceView<const Seed> seeds, DeviceBuffer<double>& scratch) {
  for_each(fresh.particles.size,
           StartMotion{environment, fresh, sample_gas(environment, fresh, scratch), state, seeds});
}

}  // namespace khamsin
