#include "particles/collisions/collisions.hpp"

#include <utility>

#include "kernels/device/phase.hpp"
#include "particles/collisions/spheres.cuh"

namespace khamsin {
namespace {

/// Events that are still to come after so many rounds are left out, and counted.
constexpr int most_rounds = 64;

/// What the searches of a round have in common.
struct MeetingSearch {
  Spheres spheres;
  CellListView cells;
  double horizon;

  /// Both must have their states.
  template <bool Warped>
  KH_INLINE Meeting meeting_of(Index a, Index b) const {
    if constexpr (!Warped)
      return first_meeting(spheres.flights[a], spheres.flights[b], cells.images, horizon);
    const bool is_in_order =
        spheres.states[a].name < spheres.states[b].name;  // so that both find the same bits
    const Index first = is_in_order ? a : b, second = is_in_order ? b : a;
    Meeting meeting = spheres.space().meeting_in_warp(spheres.flights[first], spheres.states[first].radius,
                                                      spheres.flights[second], spheres.states[second].radius,
                                                      cells.images, horizon);
    if (!is_in_order) meeting.offset = -1.0 * meeting.offset;
    return meeting;
  }
  KH_INLINE void note(Index a, Index b) const {
    const bool may_meet = spheres.warp.exists()
                              ? come_near(spheres.flights[a], spheres.flights[b], cells.images, horizon)
                              : meeting_of<false>(a, b).exists();
    if (!may_meet) return;
    spheres.note_meeting(a, b);
    spheres.note_meeting(b, a);
  }
  /// From the slot in the cells that its first path gave it.
  KH_INLINE double reach_of(Index n) const {
    const Flight& flight = spheres.flights[n];
    const Vec3 middle = cells.of_flights[n].middle;
    return flight.reach(middle + cells.images.shift_for(middle - flight.at(0.5)), cells.drift);
  }

  /// Calls visit(the other sphere) for all that this one could come within `margin` of.
  template <class Visit>
  KH_INLINE void for_each_in_reach(Index n, double margin, const Visit& visit) const {
    const double distance = (1.0 + 1e-9) * (reach_of(n) + spheres.extents->longest_reach + margin);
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

template <bool Warped>
struct ChooseEvent {
  MeetingSearch search;
  double wall_travel;

  KH_INLINE void operator()(Index n) const {
    const Spheres& spheres = search.spheres;
    SphereState& own = spheres.states[n];
    Meeting first;
    Index partner = -1, name = -1;
    const auto consider = [&](Index other) {
      if (other < 0 || (other < spheres.own && spheres.marks[other] < Spheres::is_candidate)) return;
      const Meeting meeting = search.meeting_of<Warped>(n, other);
      if (!meeting.exists()) return;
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
    if (found > FoundSpheres::most) search.for_each_in_reach(n, 0, consider);
    for (Index m = 0; found <= FoundSpheres::most && m < found; ++m) consider(spheres.found[n].spheres[m]);
    const Flight& flight = spheres.flights[n];
    if (partner < 0 && flight.until < 1 && own.is_deposited == 0) first.time = flight.until;
    own.deflection = partner < 0
                         ? 2.0 * (norm(flight.path) + wall_travel)
                         : 2.0 * spheres.states[partner].mass / (own.mass + spheres.states[partner].mass) *
                               norm(flight.path - spheres.flights[partner].path);
    own.must_wait = 0;
    own.meeting = first;
    own.partner = partner;
    own.partner_name = name;
  }
};

/// Each sphere with an event holds back the later events of those that it could reach afterwards, directly or
/// through two that lie between. For the spheres from `first` on.
struct HoldBackLaterEvents {
  MeetingSearch search;
  Index first = 0;

  KH_INLINE void operator()(Index number) const {
    const Spheres& spheres = search.spheres;
    const Index n = first + number;
    const double time = spheres.states[n].meeting.time, deflection = spheres.states[n].deflection;
    if (time > 1) return;
    const Flight own = spheres.flights[n];
    const double between = 4.0 * own.radius;
    search.for_each_in_reach(n, between + deflection * (1.0 - time), [&](Index other) {
      if (other >= spheres.own || spheres.marks[other] < Spheres::is_candidate) return;
      const double later = spheres.states[other].meeting.time;
      if (later > 1 || later <= time + 1e-9) return;
      const Flight cone{own.start, own.path, own.radius + between + deflection * (later - time), time, later};
      if (come_near(cone, spheres.flights[other], search.cells.images, search.horizon))
        atomic_add(spheres.states[other].must_wait, 1);
    });
  }
};

template <bool Warped>
struct CollidePairs {
  Spheres spheres;
  ContactLaw law;
  DeviceView<Impulse> impulses;
  IndexList deflected;
  int round;

  /// The ranks of a pair both work it out, from the same numbers in the same order.
  KH_INLINE void operator()(Index n) const {
    const Index other = spheres.states[n].partner;
    if (other < 0 || spheres.states[other].partner_name != spheres.states[n].name) return;
    if (spheres.states[n].must_wait + spheres.states[other].must_wait != 0) return;
    const bool is_first = spheres.states[n].name < spheres.states[other].name;
    if (!is_first && other < spheres.own) return;
    const Index a = is_first ? n : other, b = is_first ? other : n;
    SphereState first = spheres.states[a], second = spheres.states[b];
    const Basis of_first = bring_to_meeting(a, first, first.meeting.time, 0.5 * first.meeting.offset),
                of_second = bring_to_meeting(b, second, first.meeting.time, -0.5 * first.meeting.offset);
    const Vec3 normal = (1.0 / norm(first.meeting.offset)) * first.meeting.offset;
    const Vec3 slip = velocity_at_contact(first.velocity, first.spin, 2.0 * first.radius, normal) -
                      velocity_at_contact(second.velocity, second.spin, 2.0 * second.radius, -1.0 * normal);
    const Vec3 impulse = first.mass * second.mass / (first.mass + second.mass) * law.impulse(slip, normal);
    take(a, of_first.from_cartesian(impulse), of_first.from_cartesian(normal), first.meeting);
    take(b, of_second.from_cartesian(-1.0 * impulse), of_second.from_cartesian(-1.0 * normal), first.meeting);
    atomic_add(spheres.extents->events, 1);
  }

  /// Turns a copy of a sphere's state into the basis of the meeting. Gives the turn from the sphere's own
  /// basis at that time.
  KH_INLINE Basis bring_to_meeting(Index n, SphereState& copy, double time, Vec3 offset) const {
    if constexpr (!Warped) return {};
    const Basis turn = spheres.space().turn_to_meeting(spheres.flights[n], time, offset);
    copy.turn(spheres.space().turn_until(spheres.flights[n], time));
    copy.turn(turn);
    return turn;
  }

  KH_INLINE void take(Index n, Vec3 impulse, Vec3 normal, const Meeting& meeting) const {
    if (n >= spheres.own) return;
    SphereState& state = spheres.states[n];
    Flight& flight = spheres.flights[n];
    const CollidingGroup& colliding = spheres.group_of(n);
    const GroupContext& group = colliding.context;
    const Vec3 change = (1.0 / state.mass) * impulse,
               spin = group.model.spin ? change_of_spin(change, 2.0 * state.radius, normal) : Vec3{};
    const Index entry = atomic_add(spheres.extents->impulses, 1);
    impulses[entry] = {spheres.time_at(meeting.time), change, spin, spheres.last_impulses[n]};
    spheres.last_impulses[n] = entry + 1;
    group.particles(Columns::wall_clearance, n - colliding.first) = 0;  // so that it does not drift freely
    group.particles.end_hold(n - colliding.first);
    if constexpr (Warped) state.turn(spheres.space().turn_until(flight, meeting.time));
    state.velocity += change;
    state.spin += spin;
    state.last_partner_name = state.partner_name;
    state.last_round = round;
    state.is_deposited = 0;
    flight = Warped ? spheres.space().turned_in_warp(flight, state.coasting * change, meeting.time)
                    : flight.turned(state.coasting * change, meeting.time);
    append(deflected, n);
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
      search.for_each_in_reach(n, 0, [&](Index other) { search.note(n, other); });
    } else {
      atomic_raise(search.spheres.extents->longest_reach, search.reach_of(n));
    }
  }
};

template <bool Search>
void search_new_paths(const MeetingSearch& search, const IndexList& deflected, int round) {
  for_each_listed(deflected, SearchNewPath<Search>{search, round});
  for_each(search.spheres.flights.size - search.spheres.own,
           SearchNewPath<Search>{search, round, search.spheres.own});
}

struct CountCutShort {
  Spheres spheres;

  KH_INLINE void operator()(Index n) const {
    if (spheres.states[n].meeting.exists())
      atomic_add(spheres.group_of(n).context.counters[collisions_cut_short], 1);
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
             domain.volume_in_grids() / communicator.size()),
      ghosts_(domain, communicator, exchange) {}

Spheres Collisions::make_spheres(const ParticleEnvironment& environment,
                                 const std::vector<GroupContext>& groups, double time, double step) {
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
                        {step, environment.exponential},
                        time,
                        last_impulses_.workspace(own),
                        environment.walls.warp};
  device::zero(spheres.marks.data, own * sizeof(Index));
  device::zero(spheres.last_impulses.data, own * sizeof(Index));
  plan_flights(environment, spheres);
  return spheres;
}

void Collisions::carry_out_events(const ParticleEnvironment& environment, Spheres spheres, double horizon) {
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
  Index events = 0, impulses = 0;
  for (int round = 0;; ++round) {
    with_flag(spheres.warp.exists(), [&]<bool Warped>() {
      for_each_listed(spheres.candidates, ChooseEvent<Warped>{search, environment.walls.travel});
    });
    if (round == most_rounds) return for_each_listed(spheres.candidates, CountCutShort{spheres});
    refresh_ghosts();
    for_each_listed(spheres.candidates, HoldBackLaterEvents{search});
    for_each(all - spheres.own, HoldBackLaterEvents{search, spheres.own});
    refresh_ghosts();
    const IndexList deflected = deflected_.start(spheres.own);
    const DeviceView<Impulse> room = extended(impulses_, impulses, impulses + spheres.own);
    with_flag(spheres.warp.exists(), [&]<bool Warped>() {
      for_each_listed(spheres.candidates, CollidePairs<Warped>{spheres, law_, room, deflected, round});
    });
    bounce_off_walls(environment, spheres, deflected, round);
    const CollisionExtents extents = download(extents_.view())[0];
    impulses = extents.impulses;
    if (const Index total = communicator_.sum(extents.events); std::exchange(events, total) == total) return;
    find_next_walls(environment, spheres, deflected);
    refresh_ghosts();
    search_new_paths<false>(search, deflected, round);
    search_new_paths<true>(search, deflected, round);
  }
}

std::vector<Impulses> Collisions::collide(const ParticleEnvironment& environment,
                                          const std::vector<GroupContext>& groups, double time, double step) {
  const Phase phase("particles: collisions");
  const Spheres spheres = make_spheres(environment, groups, time, step);
  if (const double horizon = communicator_.max(download(extents_.view())[0].horizon); horizon > 0)
    carry_out_events(environment, spheres, horizon);
  std::vector<Impulses> of_groups;
  Index first = 0;
  for (const GroupContext& group : groups) {
    const Index count = group.model.tracer ? 0 : group.particles.size;
    of_groups.push_back({impulses_.view(), spheres.last_impulses.part(first, count)});
    first += count;
  }
  return of_groups;
}

}  // namespace khamsin
