#include "particles/collisions/collisions.hpp"

#include <utility>

#include "kernels/device/phase.hpp"
#include "particles/collisions/spheres.cuh"
#include "particles/tracking/jumps.hpp"

namespace khamsin {
namespace {

/// A sphere collides at most this often in a step.
constexpr int most_rounds = 8;

struct PlanFlights {
  ParticlesView particles;
  DeviceView<Flight> flights;
  double* horizon;
  double time;
  TimeInterval step;

  KH_INLINE void operator()(Index n) const {
    const double left = time - particles(Columns::clock, n), from = greater(1.0 - left / step.length, 0.0);
    flights[n].radius = 0;
    if (particles.block(n) < 0 || from >= 1) return;
    const Vec3 path =
        (1.0 / (1.0 - from)) * ParticleMotion<false>::load(particles, n).drift({left, step.exponential});
    if (!(dot(path, path) < 1e100)) return;  // the drift will report it
    flights[n] = {particles.vector(Columns::position, n) - from * path, path,
                  0.5 * particles(Columns::diameter, n), from};
    atomic_raise(*horizon, 2.0 * flights[n].radius + 3.0 * clearance_used(path));
  }
};

/// What the searches of a round have in common.
struct MeetingSearch {
  Spheres spheres;
  CellListView cells;
  double horizon;

  KH_INLINE Meeting meeting_of(Index a, Index b) const {
    return first_meeting(spheres.flights[a], spheres.flights[b], cells.images, horizon);
  }
  KH_INLINE void note(Index a, Index b) const {
    if (!meeting_of(a, b).exists()) return;
    spheres.note_meeting(a, b);
    spheres.note_meeting(b, a);
  }
  /// From the slot in the cells that its first path gave it.
  KH_INLINE double reach_of(Index n) const {
    const Flight& flight = spheres.flights[n];
    const Vec3 middle = cells.of_flights[n].middle;
    return flight.reach(middle + cells.images.shift_for(middle - flight.at(0.5)), cells.drift);
  }

  /// Calls visit(the other sphere) for all that this one could meet.
  template <class Visit>
  KH_INLINE void for_each_in_reach(Index n, const Visit& visit) const {
    const double distance = (1.0 + 1e-9) * (reach_of(n) + spheres.extents->longest_reach);
    cells.for_each_near(cells.of_flights[n].middle, distance, [&](const CellEntry& other, double squared) {
      if (squared <= square(distance) && other.flight != n) visit(other.flight);
    });
  }
};

/// Of each pair, the sphere with the longer reach does the looking, so that a few fast or large ones cost
/// little.
struct FindCandidates {
  MeetingSearch search;

  struct TryPair {
    const MeetingSearch& search;
    double reach;
    Index flight;

    KH_INLINE void operator()(const CellEntry& other, double squared) const {
      // As one test, which is nearly always false and so easy to foresee.
      const double short_of =
          greater(squared - (1.0 + 1e-9) * square(reach + other.reach), other.reach - reach);
      if ((other.flight == flight ? 1.0 : short_of) <= 0) search.note(flight, other.flight);
    }
  };

  KH_INLINE void operator()(Index n) const {
    const CellListView& cells = search.cells;
    if (n >= cells.starts[cells.starts.size - 1]) return;
    const CellEntry own = cells.entries[n];
    cells.for_each_near(own.middle, (2.0 + 1e-9) * own.reach, TryPair{search, own.reach, own.flight});
  }
};

struct ChoosePartner {
  MeetingSearch search;

  KH_INLINE void operator()(Index n) const {
    const Spheres& spheres = search.spheres;
    SphereState& own = spheres.states[n];
    Meeting first;
    Index partner = -1, name = -1;
    const auto consider = [&](Index other) {
      const Meeting meeting = search.meeting_of(n, other);
      if (!meeting.exists() || (other < spheres.own && spheres.marks[other] < Spheres::is_candidate)) return;
      const SphereState& state = spheres.states[other];
      const bool has_just_met = own.last_partner_name == state.name && state.last_partner_name == own.name;
      if (has_just_met || (meeting.overlapped && dot(own.velocity - state.velocity, meeting.offset) >= 0))
        return;
      if (meeting.time > first.time || (meeting.time == first.time && state.name > name)) return;
      first = meeting;
      partner = other;
      name = state.name;
    };
    const Index found = spheres.marks[n] / Spheres::is_candidate;
    if (found > FoundSpheres::most) search.for_each_in_reach(n, consider);
    for (Index m = 0; found <= FoundSpheres::most && m < found; ++m) consider(spheres.found[n].spheres[m]);
    own.meeting = first;
    own.partner = partner;
    own.partner_name = name;
  }
};

struct CollidePairs {
  Spheres spheres;
  ContactLaw law;
  IndexList collided;
  int round;

  /// The ranks of a pair both work it out, from the same numbers in the same order.
  KH_INLINE void operator()(Index n) const {
    const Index other = spheres.states[n].partner;
    if (other < 0 || spheres.states[other].partner_name != spheres.states[n].name) return;
    const bool is_first = spheres.states[n].name < spheres.states[other].name;
    if (!is_first && other < spheres.own) return;
    const Index a = is_first ? n : other, b = is_first ? other : n;
    const SphereState first = spheres.states[a], second = spheres.states[b];
    const Vec3 normal = (1.0 / norm(first.meeting.offset)) * first.meeting.offset;
    const Vec3 slip =
        velocity_at_contact(first.velocity, first.spin, 2.0 * spheres.flights[a].radius, normal) -
        velocity_at_contact(second.velocity, second.spin, 2.0 * spheres.flights[b].radius, -1.0 * normal);
    const Vec3 impulse = first.mass * second.mass / (first.mass + second.mass) * law.impulse(slip, normal);
    take(a, impulse, normal, first.meeting);
    take(b, -1.0 * impulse, -1.0 * normal, first.meeting);
    atomic_add(spheres.extents->collided, 1);
  }

  KH_INLINE void take(Index n, Vec3 impulse, Vec3 normal, const Meeting& meeting) const {
    if (n >= spheres.own) return;
    SphereState& state = spheres.states[n];
    Flight& flight = spheres.flights[n];
    const GroupContext& group = spheres.group_of(n).context;
    const Vec3 change = (1.0 / state.mass) * impulse, turn = state.coasting * change;
    state.velocity += change;
    if (group.model.spin) state.spin += change_of_spin(change, 2.0 * flight.radius, normal);
    state.last_partner_name = state.partner_name;
    state.last_round = round;
    flight = {flight.start - meeting.time * turn, flight.path + turn, flight.radius, meeting.time};
    append(collided, n);
    if (!meeting.overlapped) atomic_add(group.counters[collisions], 1);
  }
};

/// For the spheres from `first` on. It takes two launches, as the second needs the reach that the first has
/// raised.
template <bool Search>
struct SearchNewPath {
  MeetingSearch search;
  int round;
  Index first = 0;

  KH_INLINE void operator()(Index number) const {
    const Index n = first + number;
    if (search.spheres.states[n].last_round != round) return;
    if constexpr (Search) {
      search.for_each_in_reach(n, [&](Index other) { search.note(n, other); });
    } else {
      atomic_raise(search.spheres.extents->longest_reach, search.reach_of(n));
    }
  }
};

template <bool Search>
void search_new_paths(const MeetingSearch& search, const IndexList& collided, int round) {
  for_each_listed(collided, SearchNewPath<Search>{search, round});
  for_each(search.spheres.flights.size - search.spheres.own,
           SearchNewPath<Search>{search, round, search.spheres.own});
}

struct UpdateParticles {
  ParticleEnvironment environment;
  Spheres spheres;
  double time;

  KH_INLINE void operator()(Index n) const {
    const SphereState& state = spheres.states[n];
    if (state.last_round < 0) return;
    const CollidingGroup& group = spheres.group_of(n);
    const ParticlesView& particles = group.context.particles;
    const Index slot = n - group.first;
    add_to(particles, Columns::velocity, slot, state.velocity - particles.vector(Columns::velocity, slot));
    if (group.context.model.spin)
      add_to(particles, particles.columns.spin, slot,
             state.spin - particles.vector(particles.columns.spin, slot));

    // Where a wall is in the way of that start, the particle turns a little early instead.
    const Flight& flight = spheres.flights[n];
    const Vec3 position = particles.vector(Columns::position, slot);
    Vec3 shift = flight.at(1.0 - (time - particles(Columns::clock, slot)) / spheres.step.length) - position;
    if (environment.walls.ends.gap(position.z + shift.z, flight.radius) <= 0) shift.z = 0;
    if (!is_within_clearance(particles(Columns::wall_clearance, slot), shift) &&
        first_hit_at(environment.walls, particles(Columns::clock, slot), in_plane(position), in_plane(shift),
                     flight.radius)
            .exists())
      shift = {0, 0, shift.z};
    shift_particle(environment.locator, particles, slot, shift);
  }
};

PeriodicImages images_of(const Domain& domain) {
  const double is_periodic = domain.span.is_periodic() ? 1 : 0;
  return {domain.composite().periodicity, is_periodic * domain.span.length, is_periodic / domain.span.length};
}

/// A workspace that keeps its first entries.
template <class T>
DeviceView<T> extended(DeviceBuffer<T>& buffer, Index kept, Index count) {
  if (count <= buffer.size()) return buffer.workspace(count);
  DeviceBuffer<T> larger;
  device::copy(larger.workspace(count).data, buffer.view().data, kept * sizeof(T));
  buffer = std::move(larger);
  return buffer.workspace(count);
}

}  // namespace

Collisions::Collisions(const Domain& domain, ContactLaw law, const Communicator& communicator,
                       RecordExchange& exchange)
    : law_(law),
      communicator_(communicator),
      cells_(images_of(domain), domain.composite().bounds, domain.span.length,
             domain.volume() / communicator.size()),
      ghosts_(domain, communicator, exchange) {}

Spheres Collisions::plan_flights(const std::vector<GroupContext>& groups, double time, TimeInterval step) {
  std::vector<CollidingGroup> colliding;
  Index own = 0;
  for (const GroupContext& group : groups) {
    if (group.model.tracer) continue;
    colliding.push_back({group, own});
    own += group.particles.size;
  }
  const DeviceView<CollidingGroup> on_device = groups_.workspace(size_of(colliding));
  upload(on_device, colliding);
  extents_.clear();
  const Spheres spheres{on_device,
                        own,
                        flights_.workspace(own),
                        states_.workspace(own),
                        marks_.workspace(own),
                        found_.workspace(own),
                        candidates_.start(own),
                        extents_.view().data,
                        step};
  device::zero(spheres.marks.data, own * sizeof(Index));
  for (const CollidingGroup& group : colliding) {
    const ParticlesView& particles = group.context.particles;
    for_each(particles.size, PlanFlights{particles, spheres.flights.part(group.first, particles.size),
                                         &spheres.extents->horizon, time, step});
  }
  return spheres;
}

void Collisions::collide(const ParticleEnvironment& environment, const std::vector<GroupContext>& groups,
                         double time, double step) {
  const Phase phase("particles: collisions");
  Spheres spheres = plan_flights(groups, time, {step, environment.exponential});
  const double horizon = communicator_.max(download(extents_.view())[0].horizon);
  if (horizon == 0) return;
  ghosts_.choose(spheres, horizon);
  const Index all = spheres.own + ghosts_.send(spheres);
  spheres.flights = extended(flights_, spheres.own, all);
  spheres.states = extended(states_, spheres.own, all);
  ghosts_.take(spheres);
  const auto refresh_ghosts = [&] {
    if (ghosts_.send(spheres) > 0) ghosts_.take(spheres);
  };

  const MeetingSearch search{spheres, cells_.sort(spheres.flights, &spheres.extents->longest_reach), horizon};
  for_each(all, FindCandidates{search});
  Index so_far = 0;
  for (int round = 0; round < most_rounds; ++round) {
    for_each_listed(spheres.candidates, ChoosePartner{search});
    refresh_ghosts();
    const IndexList collided = collided_.start(spheres.own);
    for_each_listed(spheres.candidates, CollidePairs{spheres, law_, collided, round});
    const Index total = communicator_.sum(download(extents_.view())[0].collided);
    if (std::exchange(so_far, total) == total) break;
    refresh_ghosts();
    search_new_paths<false>(search, collided, round);
    search_new_paths<true>(search, collided, round);
  }
  for_each_listed(spheres.candidates, UpdateParticles{environment, spheres, time});
}

}  // namespace khamsin
