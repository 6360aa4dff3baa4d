#include "particles/cloud.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/device/phase.hpp"
#include "kernels/errors/error.hpp"
#include "particles/advance/kick.hpp"
#include "particles/advance/sampling.hpp"
#include "particles/tracking/unwrap.hpp"

namespace khamsin {
namespace {

constexpr Index least_impact_slots = 4096;

WallMesh checked_walls(const Domain& domain, const ParticleSettings& settings) {
  WallMesh walls(domain);
  check_releases(domain, walls, settings);
  return walls;
}

}  // namespace

Cloud::Cloud(DeviceDomain& grids, const ParticleSettings& settings, const GasProperties& gas,
             const RotatingFrame& frame, Exchange& exchange)
    : grids_(grids),
      settings_(settings),
      communicator_(exchange.communicator()),
      gas_(gas),
      body_{settings.gravity, frame},
      walls_(grids, checked_walls(grids.host(), settings), settings.wall_motions),
      counters_(size_of(settings.groups) * (counter_kinds + communicator_.size()) + 1),
      impact_slots_(least_impact_slots),
      record_exchange_(exchange) {
  for (const GroupSettings& group : settings.groups) groups_.push_back(make_group(group));
  if (settings.two_way) feedback_.emplace(grids.host(), gas, settings.stencil, communicator_);
  if (settings.collisions)
    collisions_.emplace(grids.host(), *settings.collisions, communicator_, record_exchange_);
}

ParticleEnvironment Cloud::environment_with(const Carrier& carrier) {
  return {grids_.locator(),
          walls_.view(),
          carrier,
          gas_,
          settings_.medium,
          settings_.real_rarefaction,
          body_,
          settings_.stencil,
          settings_.integrator == Integrator::exponential ? 1.0 : 0.0};
}

Cloud::Group Cloud::make_group(const GroupSettings& group) const {
  Group made{ParticleStore(Columns::of(group, settings_.two_way)), DeviceBuffer(group.sizes.quantiles)};
  for (const Release& release : group.releases) {
    std::optional<Inlet>& inlet = made.inlets.emplace_back();
    if (release.follows_flux || group.concentration > 0) inlet.emplace(grids_.host(), release);
  }
  std::vector<WallLaw> laws;
  for (const WallSettings& wall : group.walls) {
    const DeviceView<const double> normal = made.restitutions.emplace_back(wall.normal_restitution).view();
    const DeviceView<const double> tangential =
        made.restitutions.emplace_back(wall.tangential_restitution).view();
    const DeviceView<const Instruction> stick = made.formulas.emplace_back(wall.stick).view();
    const DeviceView<const Instruction> temperature =
        made.formulas.emplace_back(wall.wall_temperature).view();
    laws.push_back({wall.surface, normal, tangential, stick, temperature});
  }
  made.wall_laws = DeviceBuffer(laws);
  made.progress.resize(group.releases.size());
  made.outgoing.resize(communicator_.size());
  return made;
}

GroupContext Cloud::context(int group) {
  const GroupSettings& given = settings_.groups[group];
  const Index counters = counter_kinds + communicator_.size();
  return {group,
          given.model,
          given.weight,
          groups_[group].store.view(),
          groups_[group].wall_laws.view(),
          counters_.view().part(group * counters, counters),
          Random(settings_.seed).keyed(group)};
}

bool Cloud::needs_gradients() const {
  return std::any_of(settings_.groups.begin(), settings_.groups.end(),
                     [](const GroupSettings& group) { return group.model.needs_gradients(); });
}

Index Cloud::alive() const {
  Index total = 0;
  for (const Group& group : groups_) total += group.store.size() - group.vacant;
  return total;
}

Index Cloud::share_of_alive(int group) const {
  const Group& state = groups_[group];
  return (communicator_.is_root() ? state.next_id + state.reinjected : 0) - state.totals[escaped] -
         state.totals[deposited];
}

FieldsView Cloud::gas_velocities(const FieldSampler& gas, int group, bool as_slip) {
  return sample_gas_velocity(environment_with({gas}), groups_[group].store.view(), as_slip, samples_);
}

bool Cloud::has_due(double time, bool inclusive) const {
  for (int group = 0; group < count_of(groups_); ++group) {
    const std::vector<Release>& releases = settings_.groups[group].releases;
    for (int n = 0; n < count_of(releases); ++n) {
      if (count_due(releases[n], time, inclusive) > groups_[group].progress[n]) return true;
    }
  }
  return false;
}

void Cloud::release(const Carrier& carrier, double time, bool inclusive) {
  const ParticleEnvironment environment = environment_with(carrier);
  for (int group = 0; group < count_of(groups_); ++group) {
    const Index first_id = groups_[group].next_id;
    const std::vector<Release>& releases = settings_.groups[group].releases;
    Index all_due = 0;
    for (int n = 0; n < count_of(releases); ++n)
      all_due += std::max(count_due(releases[n], time, inclusive) - groups_[group].progress[n], Index{0});
    groups_[group].store.reserve(std::min(all_due, all_due / communicator_.size() + largest_batch));
    for (int n = 0; n < count_of(releases); ++n) {
      const Index due = count_due(releases[n], time, inclusive);
      const Index& done = groups_[group].progress[n];
      const InletView flux = done < due ? measure_inlet(carrier, group, n) : InletView{};
      while (done < due) release_batch(environment, group, n, flux, std::min(due - done, largest_batch));
    }
    const Group& state = groups_[group];
    const Index added = state.next_id - first_id;
    if (settings_.sort_every > 0 && added >= 4096 && 5 * added > state.store.size()) sort(group);
  }
}

void Cloud::release_batch(const ParticleEnvironment& environment, int group, int release,
                          const InletView& inlet, Index count) {
  Group& state = groups_[group];
  const GroupSettings& settings = settings_.groups[group];
  const Release& given = settings.releases[release];
  const Index first = state.progress[release];
  const DeviceView<Seed> seeds = seeds_.workspace(given.seeds.empty() ? 0 : count);
  if (seeds.size > 0) upload(seeds, given.seeds.part(first, count));
  const double dust_per_flow =
      settings.concentration > 0
          ? settings.concentration * given.time_per_particle() / settings.mean_parcel_mass()
          : 0;
  start_batch(environment, group, given.state,
              {first, state.next_id, given.start, given.interval, given.region_low, given.region_high, seeds,
               state.sizes.view(), context(group).random.keyed(release), inlet, dust_per_flow,
               given.largest_size_ratio},
              count);
  state.progress[release] += count;
  state.next_id += count;
}

InletView Cloud::measure_inlet(const Carrier& carrier, int group, int release) {
  std::optional<Inlet>& inlet = groups_[group].inlets[release];
  return inlet ? inlet->measure(grids_, carrier.primitives, communicator_) : InletView{};
}

void Cloud::start_batch(const ParticleEnvironment& environment, int group, const StartingState& state,
                        const ReleaseBatch& batch, Index count) {
  const ParticlesView slots = groups_[group].store.extend(count);
  GroupContext fresh = context(group);
  fresh.particles = slots;
  position_batch(environment, fresh, batch);
  start_motion(environment, fresh, state, batch.seeds, samples_);
  groups_[group].vacant += count - count / communicator_.size();
  if (groups_[group].is_sparse()) sort(group);
}

bool Cloud::has_lost() {
  bool any = false;
  for (int group = 0; group < count_of(groups_); ++group) {
    if (settings_.groups[group].reinjects)
      groups_[group].lost = groups_[group].reinjection.take_all(communicator_);
    any = any || !groups_[group].lost.empty();
  }
  return any;
}

void Cloud::reinject(const Carrier& carrier, double time, Index step_number) {
  const ParticleEnvironment environment = environment_with(carrier);
  for (int group = 0; group < count_of(groups_); ++group) {
    const std::vector<Reinjected> lost = std::exchange(groups_[group].lost, {});
    if (lost.empty()) continue;
    const Release& first = settings_.groups[group].releases.front();
    const DeviceView<Reinjected> on_device = reinjected_.workspace(size_of(lost));
    upload(on_device, lost);
    start_batch(environment, group, first.state,
                {0,
                 0,
                 time,
                 0,
                 first.region_low,
                 first.region_high,
                 {},
                 {},
                 context(group).random.keyed(for_reinjection).keyed(step_number),
                 measure_inlet(carrier, group, 0),
                 0,
                 first.largest_size_ratio,
                 on_device},
                size_of(lost));
    groups_[group].reinjected += size_of(lost);
  }
}

void Cloud::push(const Carrier& carrier, double time, double step, Index step_number) {
  const bool is_time_to_sort = settings_.sort_every > 0 && ++pushes_ % settings_.sort_every == 0;
  for (int group = 0; group < count_of(groups_); ++group) {
    // Not later in the step, when it would drop particles that have departed before they have fed back.
    if (is_time_to_sort || groups_[group].is_sparse()) sort(group);
  }
  const DeviceView<const Vec2> wraps = walls_.end_step(step);
  const ParticleEnvironment environment = environment_with(carrier);
  for (Group& group : groups_) {
    if (environment.walls.moves())
      allow_for_motion(environment.locator, environment.walls, group.store.view(), wraps);
  }
  drift(environment, collide(environment, time, step), time, step_number);
  migrate();
  for (int group = 0; group < count_of(groups_); ++group) {
    const Phase phase("particles: interpolate and kick");
    kick(environment, context(group), step, step_number, samples_);
    if (settings_.groups[group].unwraps)
      unwrap_positions(environment.locator, groups_[group].store.view(), step);
  }
}

std::vector<Impulses> Cloud::collide(const ParticleEnvironment& environment, double time, double step) {
  if (!collisions_) return std::vector<Impulses>(groups_.size());
  std::vector<GroupContext> all;
  all.reserve(groups_.size());
  for (int group = 0; group < count_of(groups_); ++group) all.push_back(context(group));
  return collisions_->collide(environment, all, time, step);
}

void Cloud::drift(const ParticleEnvironment& environment, const std::vector<Impulses>& impulses, double time,
                  Index step_number) {
  std::vector<IndexList> near_walls;
  std::vector<Index> alive_before;
  for (int group = 0; group < count_of(groups_); ++group) {
    const Phase phase("particles: drift and search");
    alive_before.push_back(share_of_alive(group));
    if (settings_.groups[group].reinjects)
      groups_[group].reinjection.note_present(groups_[group].store.view());
    near_walls.push_back(groups_[group].near_wall.start(groups_[group].store.size()));
    drift_freely(environment, context(group), time, near_walls.back());
  }
  const Phase phase("particles: walls");
  for (bool are_waiting = true; are_waiting;) {
    const ImpactLog log{impact_slots_.view(), counters_.view().part(counters_.size() - 1, 1)};
    for (int group = 0; group < count_of(groups_); ++group)
      drift_among_walls(environment, context(group), log, impulses[group], time, step_number,
                        near_walls[group]);
    are_waiting = collect_counters();
    if (2 * impacts_on_device_ > impact_slots_.size()) drain_impacts();
    if (are_waiting) impact_slots_ = DeviceBuffer<Impact>(2 * impact_slots_.size());
  }
  for (int group = 0; group < count_of(groups_); ++group) {
    if (settings_.groups[group].reinjects)
      groups_[group].reinjection.find_lost(groups_[group].store.view(),
                                           alive_before[group] - share_of_alive(group));
  }
}

void Cloud::feed_back(double shortest_response, double longest_response) {
  const Phase phase("particles: feedback");
  for (int group = 0; group < count_of(groups_); ++group) {
    const GroupSettings& given = settings_.groups[group];
    if (given.model.tracer) continue;
    const auto diameter_of = [&](double response) {
      return std::isinf(response) ? response
                                  : std::sqrt(response / given.model.fastest_response(1, settings_.medium));
    };
    feedback_->spread(grids_.locator(), context(group),
                      {diameter_of(shortest_response), diameter_of(longest_response)}, record_exchange_);
    if (!feedback_->has_overflowed()) continue;
    throw RunError(
        "{}: in one step, a particle of group '{}' has given a grid point more than four times the reference "
        "momentum "
        "or energy, which the feedback's sums cannot hold. Lower its weight and release more particles",
        given.where, given.name);
  }
}

bool Cloud::collect_counters() {
  const std::vector<Index> counted = download(counters_.view());
  device::zero(counters_.view().data, (counters_.size() - 1) * sizeof(Index));
  impacts_on_device_ = std::min(counted.back(), impact_slots_.size());
  bool any_waiting = false;
  for (int group = 0; group < count_of(groups_); ++group) {
    Group& state = groups_[group];
    const Index* const counts = &counted[Index{group} * (counter_kinds + communicator_.size())];
    if (counts[too_stiff] > 0) {
      throw RunError(
          "{}: the step has grown past twice a response time of group '{}', where verlet is unstable. Use "
          "integrator: exponential, or a smaller step",
          settings_.groups[group].where, settings_.groups[group].name);
    }
    if (counts[not_finite] > 0) {
      throw RunError("{}: particles of group '{}' have diverged. Use a smaller step",
                     settings_.groups[group].where, settings_.groups[group].name);
    }
    for (int counter = 0; counter < counter_kinds; ++counter) state.totals[counter] += counts[counter];
    for (int rank = 0; rank < communicator_.size(); ++rank)
      state.outgoing[rank] += counts[counter_kinds + rank];
    state.vacant += counts[escaped] + counts[deposited];
    any_waiting = any_waiting || counts[waiting] > 0;
  }
  return any_waiting;
}

void Cloud::drain_impacts() {
  const std::vector<Impact> fresh = download(impact_slots_.view().part(0, impacts_on_device_));
  std::ranges::copy_if(fresh, std::back_inserter(impacts_),
                       [](const Impact& impact) { return impact.wall >= 0; });
  device::zero(counters_.view().data + counters_.size() - 1, sizeof(Index));
  impacts_on_device_ = 0;
}

std::vector<Impact> Cloud::take_impacts() {
  drain_impacts();
  return std::exchange(impacts_, {});
}

void Cloud::migrate() {
  if (communicator_.size() == 1) return;
  const Phase phase("particles: migrate");
  std::vector<RecordKind> kinds;
  for (Group& group : groups_) {
    const ParticlesView particles = group.store.view();
    group.vacant += std::accumulate(group.outgoing.begin(), group.outgoing.end(), Index{0});
    kinds.push_back(
        {particles.columns.count, std::exchange(group.outgoing, std::vector<Index>(communicator_.size())),
         [this, particles](RecordBuffer buffer) { pack_outgoing(grids_.locator(), particles, buffer); }});
  }
  const std::vector<DeviceView<const double>> arrivals = record_exchange_.send(kinds);
  for (int group = 0; group < count_of(groups_); ++group) groups_[group].store.append(arrivals[group]);
}

void Cloud::sort(int group) {
  const Phase phase("particles: sort");
  sorter_.sort(grids_.locator(), groups_[group].store);
  groups_[group].vacant = 0;
}

ParticleCounts Cloud::counts(int group) {
  collect_counters();
  sort(group);  // which counts the remaining particles afresh, independently of the counters
  const Group& state = groups_[group];
  Index sums[] = {
      state.store.size(),          state.totals[escaped],         state.totals[deposited],
      state.totals[block_changes], state.totals[global_searches], state.totals[unlocated],
      state.totals[jammed],        state.totals[collisions],      state.totals[collisions_cut_short]};
  communicator_.sum(sums);
  return {state.next_id + state.reinjected,
          sums[0],
          sums[1],
          sums[2],
          sums[3],
          sums[4],
          sums[5],
          sums[6],
          sums[7],
          sums[8],
          state.reinjected};
}

void Cloud::restore(int group, const ParticleCounts& counts, const std::vector<Index>& progress,
                    const ParticleRows& rows) {
  Group& state = groups_[group];
  std::copy_n(progress.begin(), std::min(progress.size(), state.progress.size()), state.progress.begin());
  state.next_id = counts.released - counts.reinjected;
  state.reinjected = counts.reinjected;
  if (communicator_.is_root())
    state.totals = {counts.escaped,   counts.deposited, counts.block_changes, counts.global_searches,
                    counts.unlocated, counts.jammed,    counts.collisions,    counts.collisions_cut_short};
  // Most rows belong to other ranks. Passing them on in portions keeps the messages small.
  constexpr Index portions = 32;
  state.store.reserve(rows.size());
  for (Index portion = 0; portion < portions; ++portion) {
    const auto start = [&](Index n) {
      return rows.values.begin() + rows.size() * n / portions * rows.columns.count;
    };
    const DeviceBuffer<double> uploaded(std::vector<double>(start(portion), start(portion + 1)));
    GroupContext arrived = context(group);
    arrived.particles = state.store.append(uploaded.view());
    count_outgoing(grids_.locator(), arrived);
    collect_counters();
    migrate();
    if (state.is_sparse()) sort(group);
  }
  sort(group);
}

}  // namespace khamsin
