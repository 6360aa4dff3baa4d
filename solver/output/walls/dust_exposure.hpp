// From the parcels that a run has released to the real dust that a wall meets in an hour.
#pragma once

#include "grids/sampling/probes.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

/// How a group's eroded masses turn into a rate.
struct Exposure {
  double per_hour = 0;     ///< the real dust that enters in an hour, over the released mass; 0 if unknown
  bool is_steady = false;  ///< if so, only the mass released since the rate's start counts
};

class DustExposure {
 public:
  explicit DustExposure(Simulation& simulation);

  /// Of the flow of gas through each release plane that is at work. Collective.
  void add_sample();
  Exposure of(int group, double rate_start) const;
  void save_or_load(Archive& archive);

 private:
  struct Inlet {
    ProbeSet probes;
    double area_per_probe = 0;
    int axis = 0;
  };

  /// The mass of a group's parcels up to this time.
  double released_by(int group, double time) const;
  double measure_flow(int group);

  Simulation& simulation_;
  std::vector<Inlet> inlets_;
  std::vector<double> flows_, samples_;  ///< for each group: the sum of the volume flows, and their number
};

}  // namespace khamsin
