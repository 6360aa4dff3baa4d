// A small case that runs in memory, and the means to compare its state with what it should be.
#pragma once

#include "solver/simulation.hpp"

namespace khamsin {

/// What a self-test runs on.
struct SelftestSetting {
  const Communicator& ranks;
  bool gpu_aware_mpi;
  std::filesystem::path folder;  ///< empty of files, and seen by all ranks
};

/// NaN counts as infinite, so that no maximum can hide it.
inline double miss(double value, double exact) {
  return std::isfinite(value - exact) ? std::abs(value - exact) : HUGE_VAL;
}

/// All calls are collective.
class SmallRun {
 public:
  SmallRun(const std::string& case_text, const SelftestSetting& setting);

  Simulation& simulation() { return simulation_; }
  /// Stops early if the gas diverges, which makes every error below infinite.
  void run_until(double time);
  /// Runs the case from its start to its end.
  SmallRun& run();

  /// The largest error of a primitive variable at the solved points.
  double gas_error(int variable, const std::function<double(Vec3)>& exact);
  /// The largest error of the first group's positions; infinite unless there are `count` particles.
  double position_error(Index count, const std::function<Vec3(Index id)>& exact);
  /// The largest difference in the gas and the particles. `other` has the same ranks, or only this one.
  double difference_from(SmallRun& other);

 private:
  /// Calls visit(the point's node, its k, its value) at this rank's solved points.
  template <class Visit>
  void for_each_value(int block, int variable, const Visit& visit);
  double particle_difference_from(SmallRun& other, int group);

  Case setup_;
  Domain domain_;
  Simulation simulation_;
};

}  // namespace khamsin
