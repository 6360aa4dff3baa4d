#include "solver/simulation.hpp"

#include "kernels/device/phase.hpp"
#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

/// Of what changes slowly, such as the gas's mass.
constexpr Index steps_between_surveys = 16;

}  // namespace

double typical_response(const GroupSettings& group, const GasProperties& gas) {
  return group.model.tracer ? 0 : group.model.response_time(group.mean_diameter, gas);
}

void check_integrator(const Case& setup, double step) {
  if (setup.particles.integrator != Integrator::verlet) return;
  for (const GroupSettings& group : setup.particles.groups) {
    const double response = group.model.fastest_response(group.smallest_diameter, setup.flow.gas);
    if (group.model.tracer || step <= response) continue;
    throw InputError(
        "{}: verlet cannot take a step of {:.4g}, as group '{}' has a response time of {:.4g} and would "
        "overshoot the gas. "
        "Use integrator: exponential, or a step below the response time",
        group.place, step, group.name, response);
  }
}

Simulation::Simulation(const Case& setup, Domain& domain, const Communicator& communicator)
    : setup_(setup),
      domain_(domain),
      epochs_(domain),
      exchange_(communicator, setup.gpu_aware_mpi),
      gas_(domain, setup.flow, setup.particles.two_way, exchange_),
      cloud_(domain, setup.particles, setup.flow.gas, setup.flow.frame, gas_.carrier_patches(), exchange_),
      planner_(setup),
      step_rates_(domain.blocks.size()) {}

void Simulation::start() {
  gas_.start();
  survey_gas(0);
  plan_next_step(0);
  check_integrator(setup_, plan_.step);
  release(time_, true);
}

void Simulation::plan_next_step(Index steps) {
  if (setup_.flow.bulk_velocity) update_quadrature();
  // At a single rate only the filter needs the signal speeds, and not at every step.
  const BlockLimits limits = gas_.measure(planner_.allows_substeps() || steps % steps_between_surveys == 0);
  step_rates_ = look_ahead(limits.step_rates, limits.signal_speeds, setup_.flow.shocks);
  plan_ = planner_.plan(step_rates_);
}

void Simulation::survey_gas(Index steps) {
  if (setup_.flow.frozen || steps % steps_between_surveys != 0) return;
  const Phase phase("gas: survey");
  gas_.renew_guards();
  gas_.mass_budget().sample_flow(domain_.time);
  // Between moving blocks the quadrature costs as much as several steps.
  if (domain_.frames.differ() && steps % (8 * steps_between_surveys) != 0) return;
  update_quadrature();
  gas_.balance_mass();
}

void Simulation::advance_towards(double target_time) {
  const double remaining = target_time - time_, preferred = plan_.step;
  const double steps_left = std::ceil(remaining / preferred - 1e-6);
  // Steps that follow the CFL number are evened out, so that the last is no sliver.
  advance(steps_left <= 1 ? target_time
                          : time_ + (setup_.time.step > 0 ? preferred : remaining / steps_left));
}

void Simulation::advance(double end) {
  const double step = end - time_;
  const FeedbackPrediction prediction = plan_prediction(setup_.particles, setup_.flow.gas, step, plan_.step);
  const std::vector<int> substeps = planner_.substeps(step, step_rates_);
  const Stopwatch whole;
  prepare_grids(end);
  const double grid_seconds = whole.seconds();
  release(end, false);

  const Stopwatch of_gas;
  gas_.advance({substeps, time_, step}, prediction.share);
  move_blocks(end);
  if (!setup_.flow.frozen || domain_.frames.any_moves()) plan_next_step(steps_ + 1);
  if (!has_diverged()) survey_gas(steps_ + 1);
  const double gas_seconds = grid_seconds + of_gas.seconds();

  if (groups() > 0 && !has_diverged()) {
    if (cloud_.needs_gradients()) gas_.prepare_carrier_gradients();
    cloud_.push(end, step, steps_);
    if (setup_.particles.two_way) gas_.take_feedback(cloud_, step, prediction);
    release(end, true);
    device::synchronize();
  }

  time_ = end;
  last_step_ = step;
  ++steps_;
  cost_ = {cost_.gas_seconds + gas_seconds, cost_.particle_seconds + whole.seconds() - gas_seconds,
           cost_.point_stages + planner_.point_stages(substeps), cost_.steps + 1,
           cost_.particle_steps + cloud_.alive()};
}

void Simulation::prepare_grids(double end) {
  if (!domain_.frames.any_moves()) return;
  const Phase phase("grids: motion");
  if (const std::optional<GridChange> change = epochs_.prepare_step(end, plan_.step)) {
    gas_.follow(*change);
    cloud_.follow(*change);
    time_of_quadrature_ = NAN;
  }
  cloud_.begin_step(end);
}

void Simulation::move_blocks(double end) {
  domain_.place(end);
  if (domain_.frames.any_moves()) gas_.follow_blocks();
}

void Simulation::update_quadrature() {
  if (!domain_.frames.differ() || std::exchange(time_of_quadrature_, domain_.time) == domain_.time) return;
  const Phase phase("grids: motion");
  domain_.update_quadrature();
  for (GasPatch* own : gas_.patches()) own->update_quadrature();
}

void Simulation::release(double time, bool inclusive) {
  if (!cloud_.has_due(time, inclusive)) return;
  if (cloud_.needs_gradients()) gas_.prepare_carrier_gradients();
  cloud_.release(time, inclusive);
}

void Simulation::save_or_load(Archive& archive) {
  save_or_load_clock(archive);
  save_or_load_grids(archive);
  gas_.save_or_load(archive, time_);
  for (int group = 0; group < groups(); ++group) save_or_load_group(archive, group);
}

void Simulation::save_or_load_clock(Archive& archive) {
  double largest_rate = std::ranges::max(step_rates_);
  archive.numbers("clock", time_, steps_, last_step_, largest_rate);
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
  domain_.place(time_);
  if (!domain_.frames.any_moves()) return;
  Epochs::State state = epochs_.state();
  archive.numbers("grids/epoch", state.epoch.start, state.epoch.end, state.epoch.instants);
  archive.numbers("grids/leg", state.leg.start, state.leg.end, state.leg.instants, state.cells);
  if (!archive.is_loading()) return;
  epochs_.restore(state);
  gas_.restore_grids();
  cloud_.restore_grids();
  time_of_quadrature_ = NAN;
}

void Simulation::save_or_load_group(Archive& archive, int group) {
  const std::string name = "particles/" + setup_.particles.groups[group].name;
  ParticleCounts counts = cloud_.counts(group);
  ParticleRows rows = cloud_.rows(group);
  std::vector<double> progress(cloud_.progress(group).begin(), cloud_.progress(group).end());
  archive.numbers(name + "/census", counts.released, counts.escaped, counts.deposited, counts.block_changes,
                  counts.global_searches, counts.unlocated);
  if (archive.has(name + "/jammed")) archive.numbers(name + "/jammed", counts.jammed);
  if (archive.has(name + "/collisions")) archive.numbers(name + "/collisions", counts.collisions);
  archive.list(name + "/progress", progress);
  archive.rows(name + "/rows", rows.columns.count, rows.values);
  if (archive.is_loading()) cloud_.restore(group, counts, {progress.begin(), progress.end()}, rows);
}

}  // namespace khamsin
