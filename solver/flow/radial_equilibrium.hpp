// In an annulus, an outflow's pressure must rise from hub to casing to bear the swirl: dp/dr = rho v^2 / r,
// in the mean round the axis. The pressure that the case gives is the mean over the side's area.
#pragma once

#include "solver/flow/stages/gas_patch.hpp"

namespace khamsin {

class RadialEquilibrium {
 public:
  RadialEquilibrium(const Domain& domain, const FlowSettings& settings, const PatchOfBlock& patches,
                    const Communicator& communicator);

  /// Before each of the longest steps. Collective.
  void update_outflows();

 private:
  struct Outflow {
    int block;
    const BoundarySettings* settings;
    DeviceBuffer<double> added_pressures;  ///< at each k
  };

  const PatchOfBlock& patches_;
  const Communicator& communicator_;
  std::vector<Outflow> outflows_;
  DeviceBuffer<double> sums_;
};

}  // namespace khamsin
