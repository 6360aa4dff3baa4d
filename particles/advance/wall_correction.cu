#include "particles/advance/wall_correction.hpp"

#include "kernels/device/launch.cuh"
#include "particles/walls/approach.hpp"
#include "particles/walls/support.hpp"

namespace khamsin {
namespace {

/// Applies those that no wall can be in the way of, as the kick does without a warp.
struct CorrectInWarp {
  WallsInStep walls;
  SpanView<Memory::device> span;
  ParticlesView particles;
  FieldsView corrections;
  double time;

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) < 0) return;
    const Vec3 position = particles.vector(Columns::position, n),
               change = walls.warp.at(position, time).slopes.solve(load_vector(corrections, 0, n));
    double& clearance = particles(Columns::wall_clearance, n);
    clearance -= clearance_used(change);
    if (!(clearance > 0 &&
          walls.gap_from_ends(position.z, change.z, 0.501 * particles(Columns::diameter, n)) > 0))
      return;
    store_vector(particles.table, Columns::position, n,
                 in_space(in_plane(position + change), span.wrap(position.z + change.z)));
    store_vector(corrections, 0, n, {});
  }
};

struct CorrectAmongWalls {
  ParticleEnvironment environment;
  GroupContext group;
  FieldsView corrections;
  double step;
  bool ends_holds;

  KH_INLINE const WallMeshView<Memory::device>& mesh() const { return environment.walls; }

  KH_INLINE void operator()(Index n) const {
    const Vec3 correction = load_vector(corrections, 0, n);
    const WallContact contact = group.particles.wall_contact(n);
    if ((dot(correction, correction) == 0 && contact == WallContact::flying) || group.particles.block(n) < 0)
      return;
    if (contact == WallContact::held && !ends_holds && keeps_hold(n)) return;
    group.particles.end_hold(n);
    correct(n, group.particles.wall_contact(n), correction);
  }

  /// Whether a speed would move a particle by no more than round-off.
  KH_INLINE bool is_negligible(double speed) const { return speed * step < 1e-15 * mesh().longest_path; }

  KH_INLINE bool spins(Index n) const {
    const ParticlesView& particles = group.particles;
    return group.model.spin && !is_negligible(norm(particles.vector(particles.columns.spin, n)) *
                                              particles(Columns::diameter, n));
  }

  /// The velocity that the kick gave to a held particle shows how much its forces have changed.
  KH_INLINE bool keeps_hold(Index n) const {
    RelaxingValue<Vec3> velocity;
    group.particles.load(Columns::velocity, n, velocity);
    if (spins(n)) return false;
    if (dot(velocity.value, velocity.value) == 0) return true;
    const double response =
                     step * TimeInterval{step, environment.exponential}.weights(velocity.tendency.decay).phi2,
                 margin = group.particles.hold_margin(n) - norm(velocity.value) / response;
    if (!(margin > 0)) return false;
    group.particles.hold(n, margin);
    velocity.jump(-1.0 * velocity.value);
    group.particles.store(Columns::velocity, n, velocity);
    return true;
  }

  /// The distance of the acceleration from the edge of the cone that fixed walls can bear. Friction counts
  /// only on a single wall, and for a particle that cannot roll.
  KH_INLINE double hold_margin(const Touches& supports, Vec3 acceleration) const {
    if (supports.count == 0 || environment.walls.moves() || group.model.boltzmann > 0) return 0;
    for (int m = 0; m < supports.count; ++m) {
      if (environment.walls.velocities[supports.each[m].wall].values.size > 0) return 0;
      // In an obtuse corner a particle can press on both walls, and still slide away along one.
      for (int other = 0; other < m; ++other) {
        if (dot(supports.each[m].normal, supports.each[other].normal) > 1e-9) return 0;
      }
    }
    const Touch& wall = supports.each[0];
    const double friction =
        supports.count == 1 && !group.model.spin ? greater(group.wall_laws[wall.wall].friction, 0.0) : 0.0;
    return 1e-12 * norm(acceleration) +
           (-friction * dot(acceleration, wall.normal) - norm(along_all(supports, acceleration))) /
               std::sqrt(1.0 + square(friction));
  }

  KH_INLINE static Vec3 along_all(const Touches& walls, Vec3 vector) {
    for (int round = 0; round < (walls.count > 1 ? 20 : 1); ++round) {
      for (int m = 0; m < walls.count; ++m) vector = along_wall(vector, walls.each[m].normal);
    }
    return vector;
  }

  /// The correction is of higher order than the step, so it can be left out the rare time that a wall is in
  /// its way.
  KH_NOINLINE void correct(Index n, WallContact contact, Vec3 correction) const {
    const ParticlesView& particles = group.particles;
    Sphere sphere = Sphere::at(mesh().warp, particles.vector(Columns::position, n),
                               0.5 * particles(Columns::diameter, n), environment.walls.time);
    correction = mesh().warp.basis_at(sphere.centre).to_cartesian(correction);
    const bool may_rest = contact != WallContact::flying && !group.model.tracer;
    const Touches supports = may_rest ? answer_kick(n, contact, sphere, correction) : Touches{};
    const double length = norm(correction);
    if (!(length > 0 && length < mesh().longest_path) ||
        first_touch(mesh(), sphere, {correction}, supports).exists())
      return;
    sphere.centre += correction;
    for (int m = 0; m < supports.count; ++m) {
      const Touch& before = supports.each[m];
      const Touch after =
          nearest_touch(mesh(), sphere, sphere.radius + std::abs(before.gap) + length, before.normal);
      if (!after.exists()) return;
      sphere.centre += (before.gap - after.gap) * after.normal;
    }
    const Vec3 in_grids = sphere.in_grids(mesh().warp);
    store_vector(particles.table, Columns::position, n,
                 in_space(in_plane(in_grids), environment.locator.span.wrap(in_grids.z)));
  }

  /// Returns the walls that bear the particle. They take the normal parts of the kick and of the
  /// `correction`.
  KH_INLINE Touches answer_kick(Index n, WallContact contact, const Sphere& sphere, Vec3& correction) const {
    const double hop = lowest_hop(2.0 * sphere.radius, mesh().longest_path);
    const Touches near = walls_in_touch(mesh(), sphere, hop);
    if (near.count == 0) group.particles.set_wall_contact(n, WallContact::flying);
    Touches supports;
    if (contact == WallContact::pressing) return supports;
    ParticleMotion<true> motion = ParticleMotion<true>::load(group.particles, n);
    const Basis basis = mesh().warp.basis_at(sphere.centre);
    motion.turn(basis);
    for (int m = 0; m < near.count; ++m) {
      const Touch& wall = near.each[m];
      const NormalMotion normal = NormalMotion::at(wall, motion.velocity);
      if (wall.gap > 0.01 * hop || normal.pressing <= 0 || group.wall_laws[wall.wall].holds_slow_particles())
        continue;
      supports.each[supports.count++] = wall;
      rub(n, contact, wall, normal, motion, correction);
    }
    for (int round = 0; round < (supports.count > 1 ? 20 : 1); ++round) {
      for (int m = 0; m < supports.count; ++m) {
        const Touch& wall = supports.each[m];
        motion.velocity.jump(dot(wall.velocity - motion.velocity.value, wall.normal) * wall.normal);
      }
    }
    correction = along_all(supports, correction);
    const double margin = is_negligible(norm(motion.velocity.value))
                              ? hold_margin(supports, motion.velocity.tendency.rate)
                              : 0.0;
    if (margin > 0) motion.velocity.jump(-1.0 * motion.velocity.value);
    motion.turn(basis.inverse());
    motion.store(group.particles, n);
    if (margin > 0 && !spins(n)) group.particles.hold(n, margin);
    return supports;
  }

  /// The kick has changed the normal force of the step, and so the friction of a particle that slides. One
  /// that did not slide is held as far as friction goes.
  KH_INLINE void rub(Index n, WallContact contact, const Touch& wall, const NormalMotion& normal,
                     ParticleMotion<true>& motion, Vec3& correction) const {
    const double friction = group.wall_laws[wall.wall].friction,
                 diameter = group.particles(Columns::diameter, n);
    if (friction <= 0) return;
    const bool can_spin = group.model.spin, slides = contact == WallContact::sliding;
    const Vec3 surface = environment.walls.surface_velocity(
        environment.locator, group.particles.location(n), wall, environment.walls.middle_of_step + step / 2);
    const Vec3 slip = along_wall(
        velocity_at_contact(motion.velocity.value - surface,
                            motion.spin.value - (can_spin ? wall.spin : Vec3{}), diameter, wall.normal),
        wall.normal);
    const double speed = norm(slip), to_stop = speed / (can_spin ? 3.5 : 1.0);
    if (speed == 0) return;
    const double of_step =
        normal.pressing * step * TimeInterval{step, environment.exponential}.weights(normal.decay).phi1;
    const double size = lesser(friction * (slides ? greater(-normal.speed, -of_step) : of_step), to_stop);
    const Vec3 impulse = -size / speed * slip;
    motion.velocity.jump(impulse);
    if (can_spin) motion.spin.jump(change_of_spin(impulse, diameter, wall.normal));
    if (slides && size < to_stop) correction += friction * dot(correction, wall.normal) / speed * slip;
    if (size == to_stop && !can_spin) correction = {};
  }
};

}  // namespace

void correct_among_walls(const ParticleEnvironment& environment, const GroupContext& group,
                         FieldsView corrections, double step, Index step_number) {
  constexpr Index longest_hold = 64;  // steps, since a resumed case may have changed the walls' laws
  const WallsInStep& walls = environment.walls;
  if (walls.warp.exists())
    for_each(group.particles.size,
             CorrectInWarp{walls, environment.locator.span, group.particles, corrections, walls.time});
  for_each(group.particles.size, CorrectAmongWalls{environment, group, corrections, step,
                                                   step_number % longest_hold == longest_hold - 1});
}

}  // namespace khamsin
