// The mean torque and power that the gas gives to each wall of an annulus, for the whole wheel.
#pragma once

#include "solver/output/files/files.hpp"
#include "solver/output/means/batch_means.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

class MeanTorques {
 public:
  explicit MeanTorques(Simulation& simulation);

  /// Collective.
  void add_sample(const BlockDerivatives& derivatives, double weight);
  /// Under their paths in the summary.
  Figures figures() const;
  void save_or_load(Archive& archive) { means_.save_or_load(archive, "statistics/torques"); }

 private:
  Simulation& simulation_;
  std::vector<std::string> paths_;
  BatchMeans means_;
};

}  // namespace khamsin
