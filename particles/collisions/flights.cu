// The spheres' flights among the walls. A hit only turns a flight here. The drift carries it out, and records
// it.
#include "particles/collisions/spheres.cuh"
#include "particles/physics/rebound.hpp"
#include "particles/walls/approach.hpp"
#include "particles/walls/support.hpp"

namespace khamsin {
namespace {

struct FlightsAmongWalls {
  ParticleEnvironment environment;
  Spheres spheres;

  KH_INLINE const WallMeshView<Memory::device>& mesh() const { return environment.walls; }

  /// `real` is the flight in real space. The sphere is in an image that the walls' queries reach.
  KH_INLINE Sphere sphere_on(const Flight& flight, const Flight& real, double time) const {
    Sphere sphere{real.at(time), real.radius, spheres.time_at(time), flight.at(time)};
    if (!mesh().moves() && !mesh().warp.exists())
      sphere.centre -= in_space(mesh().periodicity.nearest_shift(in_plane(sphere.centre - flight.start)));
    return sphere;
  }

  /// Its `fraction` is of the step.
  KH_NOINLINE Touch first_wall(Flight flight, double radius, const Touches& ignored) const {
    const Flight real = spheres.space().real(flight, radius);
    const int legs = static_cast<int>(
        std::ceil(lesser(1.0 / mesh().part_in_reach(real.path, 0.5 * mesh().longest_path), 1e3)));
    const double part = (1.0 - flight.from) / legs;
    for (int leg = 0; leg < legs; ++leg) {
      const double from = flight.from + leg * part;
      Touch touch = first_touch(mesh(), sphere_on(flight, real, from),
                                {part * real.path, part * spheres.step.length}, ignored);
      touch.fraction = from + touch.fraction * part;
      if (touch.exists()) return touch;
    }
    return {};
  }

  KH_INLINE void note_wall(Index n, const Touches& ignored) const {
    const Touch wall = first_wall(spheres.flights[n], spheres.radius(n), ignored);
    spheres.flights[n].until = lesser(wall.fraction, 1.0);
    if (spheres.flights[n].until < 1) spheres.note_meeting(n, -1);
  }
};

struct PlanFlights : FlightsAmongWalls {
  KH_INLINE void operator()(Index n) const {
    const CollidingGroup& group = spheres.group_of(n);
    const ParticlesView& particles = group.context.particles;
    const Index slot = n - group.first;
    const double clock = particles(Columns::clock, slot), left = spheres.end_time - clock,
                 from = greater(1.0 - left / spheres.step.length, 0.0);
    spheres.flights[n].radius = 0;
    if (particles.block(slot) < 0 || from >= 1) return;
    const Sphere sphere = Sphere::at(mesh().warp, particles.vector(Columns::position, slot),
                                     0.5 * particles(Columns::diameter, slot), clock);
    const Vec3 path = (1.0 / (1.0 - from)) *
                      ParticleMotion<false>::load(particles, slot).drift({left, spheres.step.exponential});
    if (!(dot(path, path) < 1e100)) return;  // the drift will report it
    Flight& flight = spheres.flights[n];
    flight = flight_through(sphere, mesh().warp.basis_at(sphere.centre).to_cartesian(path), from);
    const bool is_clear = is_within_clearance(particles(Columns::wall_clearance, slot), flight.path) &&
                          environment.walls.gap_from_ends(sphere.near.z, flight.path.z, sphere.radius) > 0;
    if (!is_clear) plan_near_wall(n, particles, slot, sphere);
    atomic_raise(spheres.extents->horizon, 6.0 * flight.radius + 3.0 * clearance_used(flight.path));
  }

  /// The sphere is where it is at the fraction `from` of the step.
  KH_INLINE Flight flight_through(const Sphere& sphere, Vec3 path, double from) const {
    const Flight real{sphere.centre - from * path, path, sphere.radius, from};
    if (!mesh().warp.exists()) return real;
    const WarpBounds& bounds = mesh().warp_bounds;
    const double sag = 0.25 * dot(path, path) / bounds.tightest_bend;
    return spheres.space().in_grids(
        real, {sphere.near, {}, greater(bounds.in_plane, bounds.along_span) * (sphere.radius + sag)});
  }

  /// A sphere that rests on walls goes on along them at its present velocity.
  KH_NOINLINE void plan_near_wall(Index n, const ParticlesView& particles, Index slot, Sphere sphere) const {
    Touches supports;
    if (particles.wall_contact(slot) != WallContact::flying)
      supports = walls_in_touch(mesh(), sphere, lowest_hop(2.0 * sphere.radius, mesh().longest_path));
    if (supports.count > 0) {
      Vec3 velocity =
          mesh().warp.basis_at(sphere.centre).to_cartesian(particles.vector(Columns::velocity, slot));
      for (int m = 0; m < supports.count; ++m)
        velocity +=
            dot(supports.each[m].velocity - velocity, supports.each[m].normal) * supports.each[m].normal;
      spheres.flights[n] = flight_through(sphere, spheres.step.length * velocity, spheres.flights[n].from);
    }
    note_wall(n, supports);
  }
};

struct BounceOffWalls : FlightsAmongWalls {
  IndexList deflected;
  int round;

  KH_INLINE void operator()(Index n) const {
    SphereState& state = spheres.states[n];
    if (state.partner >= 0 || !state.meeting.exists() || state.must_wait != 0) return;
    const CollidingGroup& colliding = spheres.group_of(n);
    const GroupContext& group = colliding.context;
    const Index slot = n - colliding.first;
    Flight& flight = spheres.flights[n];
    const double time = flight.until, step = spheres.step.length;
    const Flight real = spheres.space().real(flight, state.radius);
    const Sphere sphere = sphere_on(flight, real, time);
    const Basis basis = mesh().warp.basis_at(sphere.centre);
    const Touches touches = walls_in_touch(mesh(), sphere, 0.01 * state.radius + 1e-9 * mesh().longest_path);
    Touch wall;
    double fastest = 0;
    for (int m = 0; m < touches.count; ++m) {
      const double approach = dot(step * touches.each[m].velocity - real.path, touches.each[m].normal);
      if (approach > fastest) wall = touches.each[m];
      fastest = greater(fastest, approach);
    }
    atomic_add(spheres.extents->events, 1);
    state.is_deposited = 1;
    if (!wall.exists()) return;  // a graze of a turning wall, after which its flight is not known
    if (mesh().warp.exists()) state.turn(spheres.space().turn_until(flight, time));
    const WallLaw& law = group.wall_laws[wall.wall];
    const Vec3 surface = environment.walls.surface_velocity(
        environment.locator, group.particles.location(slot), wall, sphere.time);
    const Grain grain{2.0 * state.radius,
                      group.model.density,
                      1.0 / step * real.path - surface,
                      basis.to_cartesian(state.spin),
                      group.model.heat ? group.particles(group.particles.columns.temperature, slot) : 0.0,
                      WallsInStep::contact_of(environment.locator, sphere, wall),
                      sphere.time};
    Rebound rebound = hit_wall(law, grain, wall.normal, group.random_for_hit(slot, state.hits));
    if (rebound.sticks) return;
    if (law.model == WallModel::soft)
      rebound.impulse = (1.0 + law.normal_restitution[0]) * fastest / step * wall.normal;
    if (law.is_random()) ++state.hits;
    state.is_deposited = 0;
    state.velocity += basis.from_cartesian(rebound.impulse);
    if (group.model.spin) state.spin += basis.from_cartesian(rebound.change_of_spin);
    state.last_partner_name = -1;
    state.last_round = round;
    flight = spheres.space().turned(flight, step * basis.from_cartesian(rebound.impulse), time);
    append(deflected, n);
  }
};

struct FindNextWalls : FlightsAmongWalls {
  KH_INLINE void operator()(Index n) const { note_wall(n, {}); }
};

}  // namespace

void plan_flights(const ParticleEnvironment& environment, const Spheres& spheres) {
  for_each(spheres.own, PlanFlights{{environment, spheres}});
}

void bounce_off_walls(const ParticleEnvironment& environment, const Spheres& spheres,
                      const IndexList& deflected, int round) {
  for_each_listed(spheres.candidates, BounceOffWalls{{environment, spheres}, deflected, round});
}

void find_next_walls(const ParticleEnvironment& environment, const Spheres& spheres,
                     const IndexList& deflected) {
  for_each_listed(deflected, FindNextWalls{{environment, spheres}});
}

}  // namespace khamsin
