// The sides through which gas enters, each taken as a whole across the ranks. Every method is collective.
#pragma once

#include "solver/flow/stages/gas_patch.hpp"

namespace khamsin {

class Inflows {
 public:
  Inflows(const Domain& domain, const FlowSettings& settings, const PatchOfBlock& patches,
          const Communicator& communicator);

  bool any() const { return !sides_.empty(); }
  /// Mass-averaged over the gas that enters. A total inflow counts with the value that it is given.
  double total_pressure();
  /// Before each of the longest steps: measures the speed of the eddies where the case does not fix it.
  void carry_eddies(double time, double step);
  void save_or_load(Archive& archive);

 private:
  struct Side {
    std::vector<std::pair<int, const BoundarySettings*>> of_blocks;  ///< an end of the span is in all of them
    std::string name;
    bool carries_eddies;
    double distance = 0;
  };
  enum Total { area, area_times_speed, mass_flow, flow_times_total_pressure, totals };

  std::array<double, totals> integrate(const Side& side);

  const PatchOfBlock& patches_;
  const Communicator& communicator_;
  std::vector<Side> sides_;
  DeviceBuffer<double> results_{totals};
  DeviceBuffer<char> scratch_;
};

}  // namespace khamsin
