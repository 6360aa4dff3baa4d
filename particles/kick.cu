#include "particles/kick.hpp"

#include "kernels/launch.cuh"

namespace khamsin {
namespace {

struct Tendencies {
  Tendency<Vec3> velocity, spin;
  Tendency<double> temperature;
};

template <bool Extras>
KH_INLINE Tendencies tendencies_of(const World& world, const ParticleModel& model, const Ambient& ambient, Vec3 position, double diameter, const Motion<Extras>& motion) {
  const Immersion sphere(world.gas, model, ambient, diameter, motion.velocity.value);
  Tendencies result{sphere.drag(), {}, {}};
  result.velocity.rate += world.body.acceleration(ambient.state.density / model.density, position, motion.velocity.value);
  if constexpr (Extras) {
    result.velocity.rate += sphere.other_forces(motion.spin.value);
    if (model.spin) result.spin = sphere.torque(motion.spin.value);
    if (model.heat) result.temperature = sphere.heating(motion.temperature.value);
  }
  return result;
}

template <int N, bool Extras>
KH_INLINE Ambient ambient_at(const World& world, const ParticleModel& model, const Location& at, double z) {
  return sample_gas<N, Extras>(world.atlas.charts[at.block].shape, world.patches[at.block], model, at.coordinates, z * world.over_dz);
}

template <int N, bool Extras>
struct Kick {
  World world;
  GroupContext group;
  double step;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    const Location at = particles.location(n);
    const Vec3 position = particles.vector(Columns::position, n);
    const double diameter = particles(Columns::diameter, n);
    const Ambient ambient = ambient_at<N, Extras>(world, group.model, at, position.z);
    Motion<Extras> motion = Motion<Extras>::load(particles, n);

    Vec3 correction;
    if (group.model.tracer) {
      correction = 0.5 * step * (ambient.state.velocity - motion.velocity.value);
      motion.velocity.value = ambient.state.velocity;
    } else {
      const Motion<Extras> before = motion;
      correction = relax(motion, tendencies_of(world, group.model, ambient, position, diameter, motion));
      if (particles.columns.gain >= 0) settle_gain(n, before, motion, ambient.state.density);
    }
    motion.store(particles, n);

    // The correction is of higher order than the step, so it can be left out the rare time that a wall is in its way.
    if (world.is_clear_of_walls(at, correction, diameter / 2) || !first_hit(world.walls, at.position, in_plane(correction), diameter / 2).exists()) {
      store_vector(particles.table, Columns::position, n, in_space(at.position + in_plane(correction), wrapped(position.z + correction.z, world.span.length)));
    }
  }

  /// Returns the correction to the position.
  KH_INLINE Vec3 relax(Motion<Extras>& motion, const Tendencies& sampled) const {
    const Interval over{step, world.exponential};
    if (!world.exponential && step * greater(sampled.velocity.decay, greater(sampled.spin.decay, sampled.temperature.decay)) > 2.0) {
      atomic_add(group.counters[too_stiff], 1);
    }
    if (Extras && group.model.spin) motion.spin.kick(over, sampled.spin);
    if (Extras && group.model.heat) motion.temperature.kick(over, sampled.temperature);
    const Vec3 correction = motion.velocity.kick(over, sampled.velocity);
    return world.exponential ? correction : Vec3{};
  }

  /// Completes the step's gain, and takes out the part that came from body forces and not from the gas.
  KH_INLINE void settle_gain(Index n, const Motion<Extras>& before, const Motion<Extras>& after, double gas_density) const {
    const ParticlesView& particles = group.particles;
    const double diameter = particles(Columns::diameter, n), mass = group.weight * group.model.mass(diameter);
    Gain gain;
    particles.load(particles.columns.gain, n, gain);
    after.add_gain(before, diameter, group.heat_capacity(world.gas), gain);
    const Vec3 mean_velocity = after.velocity.value - 0.5 * gain.momentum;
    const Vec3 mean_position = particles.vector(Columns::position, n) - 0.5 * step * mean_velocity;
    const Vec3 pushed = step * world.body.acceleration(gas_density / group.model.density, mean_position, mean_velocity);
    particles.store(particles.columns.gain, n, Gain{mass * (gain.momentum - pushed), mass * (gain.energy - dot(pushed, mean_velocity))});
  }
};

template <int N>
struct StartMotion {
  World world;
  GroupContext group;
  StartingState state;
  DeviceView<const Seed> seeds;

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    if (particles.block(n) < 0) return;
    const Vec3 position = particles.vector(Columns::position, n);
    const Ambient ambient = ambient_at<N, true>(world, group.model, particles.location(n), position.z);
    Motion<true> motion;
    motion.velocity.value = ambient.state.velocity;
    if (!group.model.tracer) {
      if (!state.fluid_velocity) motion.velocity.value = state.velocity;
      if (seeds.size > 0 && seeds[n].has_velocity) motion.velocity.value = seeds[n].velocity;
      if (group.model.spin) motion.spin.value = state.fluid_spin ? 0.5 * ambient.vorticity : state.spin;
      motion.temperature.value = state.fluid_temperature ? ambient.state.temperature : state.temperature;
      const Tendencies sampled = tendencies_of(world, group.model, ambient, position, particles(Columns::diameter, n), motion);
      motion.velocity.tendency = sampled.velocity;
      motion.spin.tendency = sampled.spin;
      motion.temperature.tendency = sampled.temperature;
    }
    motion.store(particles, n);
    if (particles.columns.gain >= 0) particles.store(particles.columns.gain, n, Gain{});
  }
};

}  // namespace

void kick(const World& world, const GroupContext& group, double step) {
  with_stencil(world.stencil, [&]<int N>() {
    if (group.has_extras()) {
      for_each(group.particles.size, Kick<N, true>{world, group, step});
    } else {
      for_each(group.particles.size, Kick<N, false>{world, group, step});
    }
  });
}

void start_motion(const World& world, const GroupContext& fresh, const StartingState& state, DeviceView<const Seed> seeds) {
  with_stencil(world.stencil, [&]<int N>() { for_each(fresh.particles.size, StartMotion<N>{world, fresh, state, seeds}); });
}

}  // namespace khamsin
