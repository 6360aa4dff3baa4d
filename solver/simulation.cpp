#include "solver/simulation.hpp"

#include "kernels/device/phase.hpp"
#include "kernels/errors/error.hpp"
#include "particles/injection/resuming.hpp"

namespace khamsin {
namespace {

/// Of what changes slowly, such as the gas's mass.
constexpr Index steps_between_surveys = 16;

void save_or_load_attributes(Archive& archive, const std::string& group,
                             const std::vector<Attribute>& attributes, ParticleRows& rows) {
  for (const Attribute& attribute : attributes) {
    const std::string name = group + "/attributes/" + std::string(attribute.name);
    // A resumed case may have made its walls rough, and any count of hits will do to start from.
    if (attribute.needed == Needed::with_brownian_motion || !archive.has(name)) continue;
    std::vector<double> values = rows.get(attribute);
    archive.rows(name, attribute.width, values);
    if (archive.is_loading()) rows.set(attribute, values);
  }
}

/// Formats 1 and 2 have one table. The attributes that it lacks are left 0.
void load_table(Archive& archive, const std::string& group, std::vector<Attribute> attributes,
                ParticleRows& rows) {
  std::erase_if(attributes, [](const Attribute& attribute) { return !attribute.is_in_format_2; });
  ParticleRows table{{.count = 0}, {}};
  for (const Attribute& attribute : attributes) table.columns.count += attribute.width;
  archive.rows(group + "/rows", table.columns.count, table.values);
  Attribute stored{.width = 0, .column = 0};
  for (const Attribute& attribute : attributes) {
    stored = {.width = attribute.width, .column = stored.column + stored.width};
    rows.set(attribute, table.get(stored));
  }
}

}  // namespace

double typical_response(const GroupSettings& group, const GasProperties& gas) {
  return group.model.tracer ? 0 : group.model.response_time(group.mean_diameter, gas);
}

void check_step(const Case& setup, double step) {
  for (const Block& block : setup.blocks) {
    if (!block.moves() || setup.time.step > 0) continue;
    const Vec3 rates = block.motion.rates(0);
    const double mach =
        (norm(in_plane(rates)) + std::abs(rates.z) * norm(block.nodes.back() - block.motion.pivot)) *
        setup.flow.gas.mach();
    if (mach > 100) {
      throw InputError(
          "{}: the block starts to move at Mach {:.3g}, which would take {:.2g} steps. Check the formulas "
          "and their units",
          block.motion.where, mach, setup.time.end / step);
    }
  }
  if (const auto phases = setup.statistics ? setup.statistics->phases : std::nullopt;
      phases && phases->period / phases->count < 1e-3 * step) {
    throw InputError(
        "{}: a step must end on each phase, and these are {:.3g} apart, where the flow allows steps of "
        "{:.3g}. Give a longer period, or fewer phases",
        phases->where, phases->period / phases->count, step);
  }
  if (setup.particles.integrator != Integrator::verlet) return;
  for (const GroupSettings& group : setup.particles.groups) {
    const double response = group.model.fastest_response(group.smallest_diameter, setup.particles.medium);
    if (group.model.tracer || step <= response) continue;
    throw InputError(
        "{}: verlet cannot take a step of {:.4g}, as group '{}' has a response time of {:.4g} and would "
        "overshoot the gas. "
        "Use integrator: exponential, or a step below the response time",
        group.where, step, group.name, response);
  }
}

Simulation::Simulation(const Case& setup, Domain& domain, const Communicator& communicator)
    : setup_(setup),
      domain_(domain),
      epochs_(domain),
      exchange_(communicator, setup.gpu_aware_mpi ? *setup.gpu_aware_mpi : communicator.claims_gpu_memory()),
      grids_(domain, communicator.rank()),
      gas_(grids_, setup.flow, exchange_),
      cloud_(grids_, setup.particles, setup.flow.gas, setup.flow.frame, exchange_),
      coupling_(gas_, cloud_, domain, communicator.rank(), setup.statistics.has_value()),
      planner_(setup),
      step_rates_(domain.blocks.size()) {}

void Simulation::start() {
  gas_.start();
  survey_gas(0);
  plan_next_step(0);
  check_step(setup_, plan_.step);
  coupling_.release(time(), true);
}

void Simulation::take_over_particles(Archive& archive) {
  for (int group = 0; group < groups(); ++group) save_or_load_group(archive, group, true);
}

void Simulation::plan_next_step(Index steps) {
  // At a single rate only the filter needs the signal speeds, and not at every step.
  const BlockLimits limits = gas_.measure(planner_.allows_substeps() || steps % steps_between_surveys == 0);
  step_rates_ = look_ahead(limits.step_rates, limits.signal_speeds, setup_.flow.shocks);
  if (setup_.flow.frozen) {
    const auto [crossing_rate, speed] = gas_.measure_convection();
    step_rates_ = planner_.frozen_rates(limits.step_rates, {crossing_rate, speed});
  }
  plan_ = planner_.plan(step_rates_);
}

void Simulation::survey_gas(Index steps) {
  if (setup_.flow.frozen || steps % steps_between_surveys != 0) return;
  const Phase phase("gas: survey");
  gas_.renew_guards();
  gas_.mass_budget().sample_flow(domain_.time());
  if (domain_.frames.differ() && steps % steps_between_moving_balances != 0) return;
  gas_.balance_mass();
}

void Simulation::advance_towards(double target_time) {
  const double remaining = target_time - time(), preferred = plan_.step;
  const double steps_left = std::ceil(remaining / preferred - 1e-6);
  // Steps that follow the CFL number are evened out, so that the last is no sliver.
  advance(steps_left <= 1 ? target_time
                          : time() + (setup_.time.step > 0 ? preferred : remaining / steps_left));
}

void Simulation::advance(double end) {
  const double start = time(), step = end - start;
  const FeedbackPrediction prediction =
      plan_prediction(setup_.particles, setup_.particles.medium, step, plan_.step);
  const std::vector<int> substeps = planner_.substeps(step, step_rates_);
  const Stopwatch whole;
  prepare_grids(end);
  const double grid_seconds = whole.seconds();
  coupling_.release(end, false);

  const Stopwatch of_gas;
  gas_.advance({substeps, start, step}, coupling_.predicted_feedback(prediction));
  domain_.place(end);
  gas_.update_for_domain();
  if (!setup_.flow.frozen || domain_.frames.any_moves()) plan_next_step(steps_ + 1);
  if (!has_diverged()) survey_gas(steps_ + 1);
  const double gas_seconds = grid_seconds + of_gas.seconds();

  if (groups() > 0 && !has_diverged()) {
    coupling_.push(end, step, steps_, prediction);
    coupling_.release(end, true);
    device::synchronize();
  }

  last_step_ = step;
  ++steps_;
  cost_ = {cost_.gas_seconds + gas_seconds, cost_.particle_seconds + whole.seconds() - gas_seconds,
           cost_.point_stages + planner_.point_stages(substeps), cost_.steps + 1,
           cost_.particle_steps + cloud_.alive()};
}

void Simulation::prepare_grids(double end) {
  if (!domain_.frames.any_moves()) return;
  const Phase phase("grids: motion");
  epochs_.prepare_step(end, plan_.step);
  gas_.update_for_domain();
  cloud_.begin_step(end);
}

void Simulation::save_or_load(Archive& archive) {
  save_or_load_clock(archive);
  save_or_load_grids(archive);
  gas_.save_or_load(archive);
  if (archive.is_loading() && (gas_.has_other_smoothing() || setup_.flow.frozen)) plan_next_step(0);
  coupling_.save_or_load(archive);
  for (int group = 0; group < groups(); ++group) save_or_load_group(archive, group);
}

void Simulation::save_or_load_clock(Archive& archive) {
  double now = time(), largest_rate = std::ranges::max(step_rates_);
  archive.numbers("clock", now, steps_, last_step_, largest_rate);
  domain_.place(now);
  for (int block = 0; block < count_of(step_rates_); ++block) {
    const std::string name = "gas/" + domain_.blocks[block].name + "/step_rate";
    if (archive.has(name)) {
      archive.numbers(name, step_rates_[block]);
    } else {
      step_rates_[block] = largest_rate;  // release 0.1 had one for all
    }
  }
  plan_ = planner_.plan(step_rates_);
}

void Simulation::save_or_load_grids(Archive& archive) {
  if (!domain_.frames.any_moves()) return;
  Epochs::State state = epochs_.state();
  archive.numbers("grids/epoch", state.epoch.start, state.epoch.end, state.epoch.instants);
  archive.numbers("grids/leg", state.leg.start, state.leg.end, state.leg.instants, state.cells);
  if (archive.is_loading()) epochs_.restore(state);
}

void Simulation::save_or_load_group(Archive& archive, int group, bool has_other_grids) {
  const GroupSettings& settings = setup_.particles.groups[group];
  const std::string name = "particles/" + settings.name;
  ParticleCounts counts = cloud_.counts(group);
  ParticleRows rows = cloud_.rows(group);
  std::vector<double> progress(cloud_.progress(group).begin(), cloud_.progress(group).end());
  archive.numbers(name + "/census", counts.released, counts.escaped, counts.deposited, counts.block_changes,
                  counts.global_searches, counts.unlocated);
  if (archive.has(name + "/jammed")) archive.numbers(name + "/jammed", counts.jammed);
  if (archive.has(name + "/collisions")) archive.numbers(name + "/collisions", counts.collisions);
  if (archive.has(name + "/cut_short")) archive.numbers(name + "/cut_short", counts.collisions_cut_short);
  if (archive.has(name + "/reinjected")) archive.numbers(name + "/reinjected", counts.reinjected);
  archive.list(name + "/progress", progress);
  const std::vector<Attribute> attributes = attributes_of(settings, setup_.particles.two_way);
  if (archive.is_loading() && archive.has(name + "/rows")) {
    load_table(archive, name, attributes, rows);
  } else {
    save_or_load_attributes(archive, name, attributes, rows);
  }
  const std::vector<Index> released(progress.begin(), progress.end());
  GroupRecord record = GroupRecord::of(settings, released);
  if (archive.has(name + "/parcels")) {
    archive.numbers(name + "/parcels", record.weight, record.at_diameter, record.density,
                    record.has_concentration);
    archive.list(name + "/seeds", record.seeds);
  }
  if (!archive.is_loading()) return;
  check_changes(record, settings, released, counts.released - counts.escaped - counts.deposited,
                setup_.statistics && setup_.statistics->start < time());
  if (has_other_grids) counts.deposited += communicator().sum(locate_among_new_walls(domain_, rows));
  cloud_.restore(group, counts, progress_from(time(), settings, released), rows);
}

}  // namespace khamsin
