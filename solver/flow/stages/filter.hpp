// The filter as a rate: it damps by the time that sound takes to cross a cell, however many steps that is.
#pragma once

#include "solver/flow/equations/settings.hpp"
#include "solver/flow/equations/stage_fields.hpp"

namespace khamsin {

class Filter {
 public:
  Filter(const Domain& domain, const Patch& grid, const FlowSettings& settings);

  /// Sets the state to the Runge-Kutta sum, with the fraction of each direction's correction that a step of
  /// this length is due. The waves are taken to have at least `least_speed`. Collective.
  void apply(const GasFields& fields, ScratchPool& scratch, double step, double least_speed);

 private:
  struct Direction {
    LineOperator correction;
    DeviceBuffer<double> inverse_spacings;  ///< as the entries of `ResultFactors`
  };

  const Patch& grid_;
  CachedVersion roles_;
  std::array<double, 3> cutoff_;
  double rate_;
  std::vector<Direction> directions_;
};

}  // namespace khamsin
