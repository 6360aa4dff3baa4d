// Gas and particles, stepping together. It knows nothing of files.
#pragma once

#include "solver/case.hpp"
#include "solver/flow/gas.hpp"

namespace khamsin {

/// This rank's wall time in the steps that this process has taken.
struct StepTimes {
  double gas_seconds = 0, particle_seconds = 0;
  Index steps = 0, particle_steps = 0;
};

class Simulation {
 public:
  Simulation(const Case& setup, const Domain& domain, const Communicator& communicator);

  /// For a run from the beginning, in place of loading a checkpoint.
  void start();
  void save_or_load(Archive& archive);

  /// The step that the case asks for, before any shortening.
  double preferred_step() const;
  /// Takes one step towards `target_time`, and ends on it exactly once it is within reach.
  void advance_towards(double target_time);
  /// Whether the last step left the gas unphysical. The particles have then not moved.
  bool has_diverged() const { return std::isinf(step_rate_); }

  double time() const { return time_; }
  Index steps() const { return steps_; }
  double last_step() const { return last_step_; }
  /// The CFL number of a step.
  double cfl(double step) const { return step * step_rate_; }
  const StepTimes& cost() const { return cost_; }

  const Case& setup() const { return setup_; }
  const Domain& domain() const { return domain_; }
  const Communicator& communicator() const { return exchange_.communicator(); }
  Gas& gas() { return gas_; }
  Cloud& cloud() { return cloud_; }
  int groups() const { return count_of(setup_.particles.groups); }

 private:
  void advance(double end);
  void release(double time, bool inclusive);
  void save_or_load_group(Archive& archive, int group);

  const Case& setup_;
  const Domain& domain_;
  Exchange exchange_;
  Gas gas_;
  Cloud cloud_;
  double time_ = 0, last_step_ = 0, step_rate_ = 0;
  Index steps_ = 0;
  StepTimes cost_;
};

/// Of a particle of the group's mean volume; 0 for tracers.
double typical_response(const GroupSettings& group, const GasProperties& gas);
/// Throws if the case asks for verlet at a step that it cannot take.
void check_integrator(const Case& setup, double step);

}  // namespace khamsin
