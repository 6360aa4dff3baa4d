// The files that are made from the statistics' sums.
#pragma once

#include "particles/statistics/moments.hpp"
#include "solver/flow/diagnostics/moments.hpp"
#include "solver/output/files/files.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

struct Averages {
  Index samples = 0;
  double total_weight = 0, first_time = 0, last_time = 0;
  double body_force = 0;  ///< the uniform one along x
  /// If holes move: for each point of each block, the weight of the samples in which it had gas.
  std::vector<std::vector<double>> point_samples;
  std::vector<std::vector<double>> gas;  ///< means of the moments on this rank's patch of each block
  std::vector<std::vector<std::vector<double>>>
      particles;  ///< likewise each group's sums, and then any of slip
  std::vector<std::vector<WallLoad>> walls;
};

/// statistics.h5 and statistics.xdmf, and the profiles if the case asks for them. Collective.
void write_statistics(Simulation& simulation, const Averages& averages, const Path& folder);
/// One of the phases' files, with the blocks where they were at its last sample. Returns its XDMF grids.
/// Collective.
std::vector<std::string> write_phase(Simulation& simulation, const Averages& averages, Index phase,
                                     const Path& folder);

/// What a column's mean moments give: means, Reynolds and Favre stresses, and so on.
std::vector<std::string> gas_statistic_names();
std::vector<double> gas_statistics(const double* moments);
/// Likewise for a cell's sums of particles. The first is their mean number.
std::vector<std::string> particle_statistic_names(bool with_slip);
/// `of_slip` may be null.
std::vector<double> particle_statistics(const double* sums, const double* of_slip, double total_weight);

struct WallUnits {
  double velocity, length, stress, reynolds;
};

/// profile.gas.csv and profile.particles.<group>.csv. Collective.
WallUnits write_profiles(Simulation& simulation, const Averages& averages, int block, const Path& folder);

}  // namespace khamsin
