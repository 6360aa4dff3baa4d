#include "particles/advance/brownian_motion.hpp"

#include "kernels/device/launch.cuh"
#include "particles/physics/brownian.hpp"
#include "particles/tracking/jumps.hpp"
#include "particles/walls/end_contact.hpp"

namespace khamsin {
namespace {

/// Where a random path meets a wall.
struct Touch {
  int wall = -1;
  double fraction = 2;
  Vec3 centre, normal;
  double along = 0;  ///< as in `Impact`
  Vec2 wall_velocity;
};

class RandomPath {
 public:
  KH_HOST_DEVICE RandomPath(const ParticleEnvironment& environment, const GroupContext& group, Index n,
                            double variance)
      : environment_(environment),
        group_(group),
        at_(group.particles.location(n)),
        time_(group.particles(Columns::clock, n)),
        radius_(0.5 * group.particles(Columns::diameter, n)),
        thermal_speed_(std::sqrt(pi / 2.0 * variance)) {}

  /// Mirrors the path in walls that do not hold the particle, and returns the touch of one that does.
  KH_INLINE Touch trace(Vec3& position, Vec3 path, const BrownianStep& step, Random& random) const {
    const Vec3 start = position;
    KH_NO_UNROLL
    for (int bounces = 0; bounces < 16; ++bounces) {
      const Touch touch = first_touch(position, path);
      if (touch.wall < 0) {
        position += path;
        return unseen_touch(start, position, step, random);
      }
      if (holds(touch.wall)) return touch;
      position = touch.centre + 1e-8 * radius_ * touch.normal;
      path = (1.0 - touch.fraction) * (path - 2.0 * dot(path, touch.normal) * touch.normal);
    }
    return {};
  }

  /// The mean with which particles in equilibrium cross a plane.
  KH_INLINE double thermal_speed() const { return thermal_speed_; }

 private:
  KH_INLINE bool holds(int wall) const {
    const WallLaw& law = group_.wall_laws[wall];
    return law.model == WallModel::stick || thermal_speed_ < law.stick_below ||
           (law.model == WallModel::bons &&
            law.bons.normal_restitution(thermal_speed_, 2.0 * radius_, group_.model.density) == 0);
  }

  KH_INLINE Touch on_side(const PlacedContact& contact, double fraction, Vec3 centre) const {
    const WallSegment& segment = environment_.walls.segments[contact.segment];
    return {segment.wall,
            fraction,
            centre,
            in_space(contact.normal),
            segment.number + clamped(contact.s, 0.0, 1.0),
            contact.velocity};
  }
  KH_INLINE Touch on_end(const EndContact& end, double fraction, Vec3 centre) const {
    return {end.wall,
            fraction,
            centre,
            {0, 0, end.inward},
            static_cast<double>(
                environment_.locator.composite.components[at_.block].cell_index(at_.coordinates))};
  }

  KH_INLINE Touch first_touch(Vec3 position, Vec3 path) const {
    Touch first;
    const PlacedContact side =
        first_hit_at(environment_.walls, time_, in_plane(position), in_plane(path), radius_);
    if (side.exists()) first = on_side(side, side.fraction, position + side.fraction * path);
    const EndContact end = EndContact::with(environment_.walls.ends, path.z > 0, position.z, radius_);
    const double fraction = greater(end.gap, 0.0) / std::abs(path.z);
    return fraction < lesser(first.fraction, 1.0) ? on_end(end, fraction, position + fraction * path) : first;
  }

  /// Between its ends the true path wanders, and may have touched a wall that the straight one missed.
  KH_INLINE Touch unseen_touch(Vec3 start, Vec3 end, const BrownianStep& step, Random& random) const {
    const PlacedContact side = nearest_wall_at(environment_.walls, time_, in_plane(end), radius_,
                                               radius_ + 5.0 * std::sqrt(step.distance_squared()));
    const auto has_touched = [&](int wall, double gap, Vec3 normal) {
      return holds(wall) &&
             random.uniform() <
                 step.chance_of_touching(greater(gap + dot(start - end, normal), 0.0), greater(gap, 0.0));
    };
    if (side.exists() &&
        has_touched(environment_.walls.segments[side.segment].wall, side.gap, in_space(side.normal)))
      return on_side(side, 0.5, end - side.gap * in_space(side.normal));
    if (!environment_.walls.ends.exist()) return {};
    const EndContact nearest = EndContact::nearest(environment_.walls.ends, end.z, radius_);
    const Vec3 normal{0, 0, nearest.inward};
    return has_touched(nearest.wall, nearest.gap, normal) ? on_end(nearest, 0.5, end - nearest.gap * normal)
                                                          : Touch{};
  }

  const ParticleEnvironment& environment_;
  const GroupContext& group_;
  Location at_;
  double time_, radius_, thermal_speed_;
};

struct Displace {
  ParticleEnvironment environment;
  GroupContext group;
  ImpactLog log;
  DeviceView<BrownianMotion::Draw> draws;
  Random of_step;
  double time;

  KH_INLINE double gas_temperature(Index n) const {
    const ParticlesView& particles = group.particles;
    return environment.carrier.primitives.sample<2, 1>(environment.locator, particles.block(n),
                                                       particles.coordinates(n),
                                                       particles(Columns::position + 2, n), 4)[0];
  }

  KH_INLINE void operator()(Index n) const {
    const ParticlesView& particles = group.particles;
    const double duration = time - particles(Columns::clock, n), diameter = particles(Columns::diameter, n);
    if (particles.block(n) < 0 || draws[n].is_done != 0 || duration <= 0) return;
    const double variance = group.model.boltzmann * gas_temperature(n) / group.model.mass(diameter);
    const BrownianStep step = BrownianStep::of(
        variance, 1.0 / ParticleMotion<false>::load(particles, n).velocity.tendency.decay, duration);
    Random random = of_step.keyed(static_cast<Index>(particles(Columns::id, n)));
    const Vec3 velocity = step.speed * Vec3{random.normal(), random.normal(), random.normal()};
    const Vec3 path =
        step.lever * velocity + step.own_distance * Vec3{random.normal(), random.normal(), random.normal()};

    const Vec3 start = particles.vector(Columns::position, n);
    const double reach = norm(path) + 5.0 * std::sqrt(step.distance_squared());
    Vec3 end = start;
    if (reach <
        lesser(particles(Columns::wall_clearance, n), environment.walls.ends.gap(start.z, 0.5 * diameter))) {
      end += path;
    } else {
      const RandomPath among_walls(environment, group, n, variance);
      const Touch touch = among_walls.trace(end, path, step, random);
      if (touch.wall >= 0)
        return deposit(n, touch, time - (1.0 - touch.fraction) * duration, among_walls.thermal_speed());
    }
    shift_particle(environment.locator, particles, n, end - start);
    draws[n] = {velocity, 1};
  }

  KH_INLINE void deposit(Index n, const Touch& touch, double when, double speed) const {
    const ParticlesView& particles = group.particles;
    const Index number = atomic_add(log.claimed[0], 1);
    const bool has_room = number < log.slots.size;
    atomic_add(group.counters[has_room ? deposited : waiting], 1);
    if (!has_room) return;
    log.slots[number] = {static_cast<Index>(particles(Columns::id, n)),
                         when,
                         in_space(in_plane(touch.centre), environment.locator.span.wrap(touch.centre.z)),
                         in_space(touch.wall_velocity) - speed * touch.normal,
                         touch.normal,
                         in_space(touch.wall_velocity),
                         particles(Columns::diameter, n),
                         touch.along,
                         group.number,
                         touch.wall,
                         true};
    particles.remove(n);
  }
};

struct Accelerate {
  ParticlesView particles;
  DeviceView<const BrownianMotion::Draw> draws;

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) < 0) return;
    const Vec3 change = draws[n].velocity;
    if (particles.columns.transfer >= 0)
      particles.add_transfer(n, {change, dot(change, particles.vector(Columns::velocity, n) + 0.5 * change)});
    add_to(particles, Columns::velocity, n, change);
  }
};

}  // namespace

void BrownianMotion::begin(Index slots) {
  draws_ = buffer_.workspace(slots);
  device::zero(draws_.data, draws_.size * sizeof(Draw));
}

void BrownianMotion::displace(const ParticleEnvironment& environment, const GroupContext& group,
                              const ImpactLog& log, double time, Index step_number) {
  for_each(draws_.size, Displace{environment, group, log, draws_,
                                 group.random.keyed(for_brownian_motion).keyed(step_number), time});
}

void BrownianMotion::accelerate(const GroupContext& group) {
  for_each(draws_.size, Accelerate{group.particles, draws_});
}

}  // namespace khamsin
