// Outflows that steer their pressure, to hold a mass flow or an inlet Mach number. Every method is
// collective.
//
// One part of the pressure follows the outflow's own excess of mass flow, as that of a leaving sound wave
// would. It makes the side absorb plane waves, and so cannot ring. The other part sums the error over time,
// and takes it away in the mean.
#pragma once

#include "solver/flow/stages/gas_patch.hpp"

namespace khamsin {

class OperatingPoints {
 public:
  /// Means from the target's `mean_from`, or the last values until then.
  struct Result {
    std::string side;
    OperatingTarget target;
    double pressure, mass_flow, inlet_mach;

    double miss() const {
      return (target.quantity == OperatingTarget::Quantity::mass_flow ? mass_flow : inlet_mach) /
                 target.value -
             1;
    }
  };

  OperatingPoints(const Domain& domain, const FlowSettings& settings, const PatchOfBlock& patches,
                  const Communicator& communicator);

  /// Before each of the longest steps.
  void steer(double time, double step);
  std::vector<Result> results() const;
  void save_or_load(Archive& archive);

 private:
  struct Side {
    int block;
    const BoundarySettings* settings;
  };
  struct Exit {
    std::string name;
    std::vector<Side> sides;
    double base_pressure = NAN;  ///< that which has been summed over time
    double first_pressure = NAN, judged_from = NAN, judged_time = 0;
    double pressure = 0, mass_flow = 0, inlet_mach = 0;

    const OperatingTarget& target() const { return *sides.front().settings->target; }
  };
  /// Over the area of some sides. The mass flow is outward.
  struct Means {
    double area, mass_flow, pressure, given_pressure, speed, mach, sound_speed, density, wanted_flow;
  };

  /// `wanted_flow` is what total inflows would pass at the Mach number `wanted_mach`.
  Means measure(const std::vector<Side>& sides, double wanted_mach);
  /// By how much the pressure grows in a unit of time, for each unit by which the mass flux is too high.
  double integral_gain(const Exit& exit, const Means& gas) const;

  const PatchOfBlock& patches_;
  const Communicator& communicator_;
  GasProperties gas_;
  double length_;  ///< of the domain
  double inflow_relaxation_ = HUGE_VAL;
  std::vector<Side> total_inflows_;
  std::vector<Exit> exits_;
  DeviceBuffer<double> results_{sizeof(Means) / sizeof(double)};
  DeviceBuffer<char> scratch_;
};

}  // namespace khamsin
