// The largest value of some measure of the gas, and its point.
#pragma once

#include "solver/flow/diagnostics/grid_point.hpp"
#include "solver/flow/stages/gas_patch.hpp"

namespace khamsin {

/// Its point has no block if no point has a value above 0.
struct Extreme {
  double value = 0;
  GridPoint point;
};

enum class BoundaryMeasure {
  mach_against_wall,  ///< of the gas next to a wall, in the directions in which the wall stops it
  normal_plus,        ///< the spacings at a no-slip wall, in wall units
  along_plus,
  total_pressure_on_wall,
  total_pressure_of_inflow,
  dynamic_pressure_of_inflow,  ///< the total one less the static one
  backflow_speed,              ///< into an outflow
};

enum class VolumeMeasure {
  speed,
  mach,
  inverse_density,
  inverse_temperature,
  // These need the neighbours.
  pressure_jump,   ///< the ratio from one point to the next, less 1
  ripple,          ///< the amplitude of a zigzag in the velocity
  bend_at_fringe,  ///< the second difference of the mass flux, at a fringe point
};

/// Every search is collective, and gives all ranks the same result.
class Extremes {
 public:
  Extremes(const Domain& domain, const std::vector<GasPatch*>& patches, const Communicator& communicator)
      : domain_(domain), patches_(patches), communicator_(communicator) {}

  Extreme largest(BoundaryMeasure measure);
  Extreme largest(VolumeMeasure measure);

 private:
  template <class Load>
  Extreme largest_stored(const GasPatch& patch, Index count, const Load& load);
  Extreme largest_of_all_ranks(const Extreme& own) const;

  const Domain& domain_;
  const std::vector<GasPatch*>& patches_;
  const Communicator& communicator_;
  DeviceBuffer<double> values_, result_{2};
  DeviceBuffer<char> scratch_;
};

}  // namespace khamsin
