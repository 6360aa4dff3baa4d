// Looks at the gas now and then for signs that a run which goes on is not to be trusted.
#pragma once

#include <set>

#include "solver/output/recorder.hpp"

namespace khamsin {

class FlowWatch {
 public:
  explicit FlowWatch(Simulation& simulation);

  /// Collective, after the recorders. It has a warning for each sign: when two looks in a row have found it,
  /// since a start may be rough, or when the last state has it.
  void look(bool is_last);
  /// Whether the last look found a supersonic gas or a jump in the pressure.
  bool has_seen_shock() const { return has_seen_shock_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  enum class Sign { wall_units, ripples, total_pressure, backflow, mass };

  // Each is empty if all is well.
  std::string coarse_wall();
  std::string ripples(double speed);
  std::string excess_total_pressure();
  std::string backflow(double speed);
  std::string mass_error(bool is_last);
  std::string describe(const Extreme& extreme) const {
    return describe_point(simulation_.domain(), extreme.point);
  }

  Simulation& simulation_;
  Extremes& extremes_;
  Schedule schedule_;
  Index earliest_step_ = 0;  ///< of the next look
  std::set<Sign> seen_last_, warned_of_;
  std::vector<std::string> warnings_;
  bool has_seen_shock_ = false;
};

}  // namespace khamsin
