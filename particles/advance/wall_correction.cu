#include "particles/advance/wall_correction.hpp"

#include "kernels/device/launch.cuh"
#include "particles/walls/approach.hpp"
#include "particles/walls/support.hpp"

namespace khamsin {
namespace {

struct CorrectAmongWalls {
  ParticleEnvironment environment;
  GroupContext group;
  FieldsView corrections;
  double step;

  KH_INLINE const WallMeshView<Memory::device>& mesh() const { return environment.walls; }

  KH_INLINE void operator()(Index n) const {
    const Vec3 correction = load_vector(corrections, 0, n);
    const WallContact contact = group.particles.wall_contact(n);
    if ((dot(correction, correction) > 0 || contact != WallContact::flying) && group.particles.block(n) >= 0)
      correct(n, contact, correction);
  }

  /// The correction is of higher order than the step, so it can be left out the rare time that a wall is in
  /// its way.
  KH_NOINLINE void correct(Index n, WallContact contact, Vec3 correction) const {
    const ParticlesView& particles = group.particles;
    Sphere sphere{particles.vector(Columns::position, n), 0.5 * particles(Columns::diameter, n),
                  environment.walls.time};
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
    store_vector(particles.table, Columns::position, n,
                 in_space(in_plane(sphere.centre), environment.locator.span.wrap(sphere.centre.z)));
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
        correction = along_wall(correction, wall.normal);
      }
    }
    motion.store(group.particles, n);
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
    const Vec3 slip =
        along_wall(velocity_at_contact(motion.velocity.value - surface,
                                       motion.spin.value - Vec3{0, 0, can_spin ? wall.spin : 0.0}, diameter,
                                       wall.normal),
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
                         FieldsView corrections, double step) {
  for_each(group.particles.size, CorrectAmongWalls{environment, group, corrections, step});
}

}  // namespace khamsin
