#include "particles/advance/kick.hpp"

#include "kernels/device/launch.cuh"
#include "particles/advance/sampling.hpp"

namespace khamsin {
namespace {

struct Tendencies {
  Tendency<Vec3> velocity, spin;
  Tendency<double> temperature;
};

template <bool Extras>
KH_INLINE Tendencies tendencies_of(const World& world, const ParticleModel& model, const Ambient& ambient,
                                   Vec3 position, double diameter, const Motion<Extras>& motion) {
  const Immersion sphere(world.gas, model, ambient, diameter, motion.velocity.value);
  Tendencies result{sphere.drag(), {}, {}};
  result.velocity.rate +=
      world.body.acceleration(ambient.state.density / model.density, position, motion.velocity.value);
  if constexpr (Extras) {
    result.velocity.rate += sphere.other_forces(motion.spin.value);
    if (model.spin) result.spin = sphere.torque(motion.spin.value);
    if (model.heat) result.temperature = sphere.heating(motion.temperature.value);
  }
  return result;
}

/// Applies a correction to the position if there is room for it. Otherwise it is left for
/// `CorrectAmongWalls`, in the place of the sampled velocity.
KH_INLINE void correct_position(const ParticlesView& particles, const Samples& samples, Index n,
                                Vec3 correction, double span) {
  const double applied = has_room(particles(Columns::room, n), correction) ? 1.0 : 0.0;
  particles(Columns::room, n) -= room_taken(correction);
  const Vec3 position = particles.vector(Columns::position, n);
  store_vector(particles.table, Columns::position, n,
               in_space(in_plane(position) + applied * in_plane(correction),
                        wrapped(position.z + correction.z, span)));
  store_vector(samples.values, 1, n, (1.0 - applied) * correction);
}

struct KickTracer {
  ParticlesView particles;
  Samples samples;
  double step, span;

  KH_INLINE void operator()(Index n) const {
    const Vec3 velocity = load_vector(samples.values, 1, n);
    correct_position(particles, samples, n, 0.5 * step * (velocity - particles.vector(Columns::velocity, n)),
                     span);
    store_vector(particles.table, Columns::velocity, n, velocity);
  }
};

template <bool Extras, bool TwoWay>
struct Kick {
  World world;
  GroupContext group;
  Samples samples;
  double step;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    const Ambient ambient = samples.ambient<Extras>(group.model, n);
    const Motion<Extras> before = Motion<Extras>::load(particles, n);
    const Tendencies sampled =
        tendencies_of(world, group.model, ambient, particles.vector(Columns::position, n),
                      particles(Columns::diameter, n), before);
    const Interval over{step, world.exponential};
    Motion<Extras> after = before;
    if constexpr (Extras) {
      after.spin.kick(over, sampled.spin);
      after.temperature.kick(over, sampled.temperature);
    }
    correct_position(particles, samples, n, world.exponential * after.velocity.kick(over, sampled.velocity),
                     world.span.length);
    after.store(particles, n);
    if constexpr (TwoWay) settle_gain(n, before, after, ambient.state.density);
  }

  /// Completes the step's gain, and takes out the part that came from body forces and not from the gas.
  KH_INLINE void settle_gain(Index n, const Motion<Extras>& before, const Motion<Extras>& after,
                             double gas_density) const {
    const ParticlesView& particles = group.particles;
    const double diameter = particles(Columns::diameter, n), mass = group.weight * group.model.mass(diameter);
    const Gain drifted = particles.gain(n),
               kicked = after.gain_since(before, diameter, group.heat_capacity(world.gas));
    const Vec3 change = drifted.momentum + kicked.momentum,
               mean_velocity = after.velocity.value - 0.5 * change;
    const Vec3 mean_position = particles.vector(Columns::position, n) - 0.5 * step * mean_velocity;
    const Vec3 pushed =
        step * world.body.acceleration(gas_density / group.model.density, mean_position, mean_velocity);
    particles.set_gain(
        n, {mass * (change - pushed), mass * (drifted.energy + kicked.energy - dot(pushed, mean_velocity))});
  }
};

/// The correction is of higher order than the step, so it can be left out the rare time that a wall is in its
/// way.
struct CorrectAmongWalls {
  WallMeshView<Memory::device> walls;
  ParticlesView particles;
  Samples samples;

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
    const Motion<true> motion = Motion<true>::load(group.particles, n);
    const double fastest = greater(motion.velocity.tendency.decay,
                                   greater(motion.spin.tendency.decay, motion.temperature.tendency.decay));
    if (group.particles.block(n) >= 0 && step * fastest > 2.0) atomic_add(group.counters[too_stiff], 1);
  }
};

struct StartMotion {
  World world;
  GroupContext group;
  Samples samples;
  StartingState state;
  DeviceView<const Seed> seeds;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    const Vec3 position = particles.vector(Columns::position, n);
    const Ambient ambient = samples.ambient<true>(group.model, n);
    Motion<true> motion;
    motion.velocity.value = ambient.state.velocity;
    if (!group.model.tracer) {
      if (!state.fluid_velocity) motion.velocity.value = state.velocity;
      if (seeds.size > 0 && seeds[n].has_velocity) motion.velocity.value = seeds[n].velocity;
      if (group.model.spin) motion.spin.value = state.fluid_spin ? 0.5 * ambient.vorticity : state.spin;
      motion.temperature.value = state.fluid_temperature ? ambient.state.temperature : state.temperature;
      const Tendencies sampled =
          tendencies_of(world, group.model, ambient, position, particles(Columns::diameter, n), motion);
      motion.velocity.tendency = sampled.velocity;
      motion.spin.tendency = sampled.spin;
      motion.temperature.tendency = sampled.temperature;
    }
    motion.store(particles, n);
    if (particles.columns.gain >= 0) particles.set_gain(n, {});
  }
};

}  // namespace

void kick(const World& world, const GroupContext& group, double step, DeviceBuffer<double>& scratch) {
  const ParticlesView& particles = group.particles;
  const Samples samples = sample_gas(world, group, scratch);
  if (group.model.tracer) {
    for_each_in_lanes(particles.size, KickTracer{particles, samples, step, world.span.length});
  } else {
    with_flags(group.has_extras(), particles.columns.gain >= 0, [&]<bool Extras, bool TwoWay>() {
      for_each_in_lanes(particles.size, Kick<Extras, TwoWay>{world, group, samples, step});
    });
  }
  for_each(particles.size, CorrectAmongWalls{world.walls, particles, samples});
  if (world.exponential == 0) for_each(particles.size, CountTooStiff{group, step});
}

void start_motion(const World& world, const GroupContext& fresh, const StartingState& state,
                  DeviceView<const Seed> seeds, DeviceBuffer<double>& scratch) {
  for_each(fresh.particles.size, StartMotion{world, fresh, sample_gas(world, fresh, scratch), state, seeds});
}

}  // namespace khamsin
