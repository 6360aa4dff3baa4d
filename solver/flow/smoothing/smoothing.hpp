// Lifts the limit that thin cells set on the step, by smoothing the rate of change across them.
//
// Sound's tier smooths the rate of the pressure alone, and applies the difference at constant entropy and
// velocity. It conserves mass, and leaves eddies as they are. The viscous tier smooths all five rates first.
#pragma once

#include "solver/flow/boundary/boundaries.hpp"
#include "solver/flow/smoothing/line_smoother.hpp"

namespace khamsin {

/// The arrays that the smoothing of a case may need.
int smoothing_variables(SmoothingLengths lengths);

/// Of one patch. All but the constructor are collective, and do nothing in a block without thin cells.
class Smoothing {
 public:
  Smoothing(const Domain& domain, const Patch& grid, const FlowSettings& settings,
            const EffectiveSpacings& spacings, const GasFields& fields, const Boundaries& boundaries);

  SmoothingLengths lengths() const { return lengths_; }
  void set_lengths(SmoothingLengths lengths);
  /// The rate must be complete.
  void smooth_rate(const Rate& rate, const UniformForces& forces, double time, double step);
  /// What changes the state between these two calls is smoothed as a rate is. A damping that was not would
  /// feed the shortest waves.
  void begin_change();
  void smooth_change();

 private:
  /// Renews the rows after the lengths or the holes have changed.
  void update_rows();
  void smooth_all_rates(const Rate& rate, const UniformForces& forces, double time, double step);

  const Domain& domain_;
  const Patch& grid_;
  const FlowSettings& settings_;
  const EffectiveSpacings& spacings_;
  const GasFields& fields_;
  const Boundaries& boundaries_;
  SmoothingLengths lengths_, lengths_of_rows_;
  CachedVersion roles_;
  LineSmoother of_pressure_, of_mass_, of_momentum_, of_energy_;
  Fields pressure_rates_, all_rates_;
  DeviceBuffer<double> compliances_;  ///< of each column, and then of each k
};

}  // namespace khamsin
