// wall.<block>.<side>.csv: the gas's loads along the walls of the plane, averaged over samples and the span.
#pragma once

#include "solver/output/files/files.hpp"
#include "solver/output/means/batch_means.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

class WallLoads {
 public:
  explicit WallLoads(Simulation& simulation);

  /// Collective.
  void add_sample(const BlockDerivatives& derivatives, double weight);
  /// The mean load at each point of each of `list_walls`.
  std::vector<std::vector<WallLoad>> means(double total_weight) const;
  /// The mean of the gas that enters; 0 if none does.
  double inflow_total_pressure() const;
  /// Only one rank calls this.
  void write(const Path& folder, double total_weight) const;
  void save_or_load(Archive& archive);

 private:
  /// At all the walls' points in turn. Empty if no gas enters, or with one sample.
  std::vector<double> errors_of_isentropic_mach() const;

  Simulation& simulation_;
  std::vector<std::vector<WallLoad>> sums_;
  BatchMeans pressures_;  ///< at all the walls' points in turn, and then the inflow's total pressure
};

}  // namespace khamsin
