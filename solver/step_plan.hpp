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

/// `rates` are the largest `step_rate` of each block.
class StepPlanner {
 public:
  explicit StepPlanner(const Case& setup);

  /// The plan that takes the least work for a unit of time.
  StepPlan plan(const std::vector<double>& rates) const;
  /// For a step that is no longer than the planned one.
  std::vector<int> substeps(double step, const std::vector<double>& rates) const;
  /// The step that all blocks could take together.
  double common_step(const std::vector<double>& rates) const;
  StepCap cap(const std::vector<double>& rates) const;
  /// The work in one step. Holes count, since sweeps pass over them.
  double point_stages(const std::vector<int>& substeps) const;

 private:
  TimeSettings time_;
  std::vector<double> points_;  ///< of each block
  std::vector<StepCap> output_intervals_;
  StepCap of_particles_;
};

/// The largest CFL number of any block's substeps.
double largest_cfl(const StepPlan& plan, const std::vector<double>& rates);
/// Such as "background 1, cylinder 7".
std::string describe_substeps(const StepPlan& plan, const std::vector<Block>& blocks);

}  // namespace khamsin
