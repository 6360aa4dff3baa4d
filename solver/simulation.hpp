// Gas and particles, stepping together. It knows nothing of files.
#pragma once

#include <algorithm>

#include "grids/motion/epochs.hpp"
#include "solver/case.hpp"
#include "solver/coupling/coupling.hpp"
#include "solver/step_plan.hpp"

namespace khamsin {

/// The gas's mass is balanced only this often between moving blocks, whose quadrature costs several steps.
inline constexpr Index steps_between_moving_balances = 128;

/// This rank's wall time in the steps that this process has taken.
struct StepTimes {
  double gas_seconds = 0, particle_seconds = 0, point_stages = 0;
  Index steps = 0, particle_steps = 0;
};

class Simulation {
 public:
  /// It moves the domain's blocks as it goes.
  Simulation(const Case& setup, Domain& domain, const Communicator& communicator);

  /// Begins a run that has no checkpoint to load.
  void start();
  /// Before `start`: takes the particles of a run at this time on other grids.
  void take_over_particles(Archive& archive);
  void save_or_load(Archive& archive);

  /// What the case and the flow ask for, before any shortening.
  const StepPlan& plan() const { return plan_; }
  /// The step that all blocks could take together.
  double common_step() const { return planner_.common_step(step_rates_); }
  /// The largest CFL number in the plan.
  double cfl() const { return largest_cfl(plan_, step_rates_); }
  /// Takes one step towards `target_time`, and ends on it exactly once it is within reach. An `OverlapError`
  /// leaves all as it was.
  void advance_towards(double target_time);
  /// Whether the last step left the gas unphysical. The particles have then not moved.
  bool has_diverged() const { return std::isinf(std::ranges::max(step_rates_)); }

  double time() const { return domain_.time(); }
  Index steps() const { return steps_; }
  double last_step() const { return last_step_; }
  const StepTimes& cost() const { return cost_; }

  const Case& setup() const { return setup_; }
  const Domain& domain() const { return domain_; }
  const Communicator& communicator() const { return exchange_.communicator(); }
  Locator locator() { return grids_.locator(); }
  const Coupling& coupling() const { return coupling_; }
  Gas& gas() { return gas_; }
  Cloud& cloud() { return cloud_; }
  int groups() const { return count_of(setup_.particles.groups); }

 private:
  void advance(double end);
  void prepare_grids(double end);
  // `steps` counts the one that is being taken.
  void plan_next_step(Index steps);
  void survey_gas(Index steps);
  void save_or_load_clock(Archive& archive);
  void save_or_load_grids(Archive& archive);
  void save_or_load_group(Archive& archive, int group, bool has_other_grids = false);

  const Case& setup_;
  Domain& domain_;
  Epochs epochs_;
  Exchange exchange_;
  DeviceDomain grids_;
  Gas gas_;
  Cloud cloud_;
  Coupling coupling_;
  StepPlanner planner_;
  std::vector<double> step_rates_;  ///< of each block
  StepPlan plan_;
  double last_step_ = 0;
  Index steps_ = 0;
  StepTimes cost_;
};

/// The response time of a particle of the group's mean volume; 0 for tracers.
double typical_response(const GroupSettings& group, const GasProperties& gas);
/// Throws if a motion or the phases would make the steps endless, or if the step is too long for verlet.
void check_step(const Case& setup, double step);

}  // namespace khamsin
