// The filter as a rate: it damps by the time that sound takes to cross a cell, however many steps that is.
#pragma once

#include "solver/flow/gas_fields.hpp"
#include "solver/flow/settings.hpp"

namespace khamsin {

class Filter {
 public:
  Filter(const Domain& domain, const Patch& grid, const FlowSettings& settings);

  /// After the holes have changed.
  void update_roles();
  /// Sets the state to the Runge-Kutta sum, with the share of each direction's correction that a step of this
  /// length is due. The waves are taken to have at least `least_speed`. Collective.
  void apply(const GasFields& fields, double step, double least_speed);

 private:
  struct Direction {
    LineOperator correction;
    DeviceBuffer<double> inverse_spacings;  ///< as the entries of `ResultShares`
  };

  const Patch& grid_;
  std::array<double, 3> cutoff_;
  double rate_;
  std::vector<Direction> directions_;
};

}  // namespace khamsin
