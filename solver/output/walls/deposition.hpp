// Deposition velocities: the flux of a group to a wall, over its mean concentration in the whole gas.
#pragma once

#include "solver/output/files/files.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

/// They count parcels, from the start of the statistics or else of the run.
class Deposition {
 public:
  /// Only the root needs the walls' areas.
  Deposition(Simulation& simulation, std::vector<double> areas);

  void note_step();
  /// On the root.
  void add(const Impact& impact);
  /// Collective, and right on the root.
  Figures figures();
  void save_or_load(Archive& archive);

 private:
  void collect_exposures();

  Simulation& simulation_;
  std::vector<double> areas_;
  double volume_, start_, last_time_ = 0;
  // For each group: this rank's share of its parcels in the gas, and of their integral over time.
  std::vector<double> alive_, exposures_;
  std::vector<double> deposits_;  ///< of each group on each wall
};

}  // namespace khamsin
