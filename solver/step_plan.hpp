// How long a step is, and how many substeps each block takes in it.
#pragma once

#include "solver/case.hpp"

namespace khamsin {

struct StepPlan {
  double step = 0;
  std::vector<int> substeps;  ///< of each block. One of them is 1, and each divides all that are larger
};

/// A length beyond which substeps may not stretch the step, and the key of the case that asks for that.
struct StepCap {
  double length = HUGE_VAL;
  std::string key;
};

/// What the particles meet in a frozen gas: the most cells that it crosses in a unit of time, and its top
/// speed.
struct FrozenGas {
  double crossing_rate = 0, speed = 0;
};

/// `rates` are the largest `step_rate` of each block.
class StepPlanner {
 public:
  explicit StepPlanner(const Case& setup);

  /// Whether the blocks may take different steps, so that `look_ahead` needs their signal speeds.
  bool allows_substeps() const { return time_.max_substeps > 1 && points_.size() > 1; }
  /// The plan that takes the least work for a unit of time.
  StepPlan plan(const std::vector<double>& rates) const;
  /// Each block's substeps in a step that is no longer than the planned one.
  std::vector<int> substeps(double step, const std::vector<double>& rates) const;
  /// The step that all blocks could take together.
  double common_step(const std::vector<double>& rates) const;
  StepCap cap(const std::vector<double>& rates) const;
  /// What takes the place of sound's rates if the gas is frozen. It is never above them.
  std::vector<double> frozen_rates(const std::vector<double>& rates, FrozenGas gas) const;
  /// The work in one step. Holes count, since sweeps pass over them.
  double point_stages(const std::vector<int>& substeps) const;

 private:
  TimeSettings time_;
  std::vector<double> points_;  ///< of each block
  std::vector<StepCap> output_intervals_;
  StepCap of_particles_;
  // For a frozen gas.
  double typical_cell_ = 0, particle_speed_ = 0, shortest_response_ = HUGE_VAL;
  bool has_motion_ = false;
};

/// Raises the rate of a block whose gas is much slower than another's, as if the fastest wave had already
/// entered it. Its step would else be too long by the time that the wave does.
std::vector<double> look_ahead(std::vector<double> rates, const std::vector<double>& signal_speeds,
                               bool has_shocks);
/// The largest CFL number of any block's substeps.
double largest_cfl(const StepPlan& plan, const std::vector<double>& rates);
/// Such as "background 1, cylinder 7".
std::string describe_substeps(const StepPlan& plan, const std::vector<Block>& blocks);

}  // namespace khamsin
