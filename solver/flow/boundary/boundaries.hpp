// All the physical sides of a patch, and what they do in a stage.
#pragma once

#include "solver/flow/boundary/edge.hpp"

namespace khamsin {

class Boundaries {
 public:
  Boundaries(const Domain& domain, const Patch& patch, const FlowSettings& settings);

  /// The patch's parts of a side, in their order.
  std::vector<const Boundary*> on(int side) const;
  /// Null if the patch has no point of it.
  Boundary* find(const BoundarySettings& settings);
  const std::vector<Boundary>& sides() const { return sides_; }
  /// Of an end of the span.
  Insulation insulation(int end) const {
    return on(end).empty() ? Insulation::none : on(end).front()->view().insulation();
  }

  /// Evaluates the values that depend on the time, or on the position of a side that moves.
  void set_time(const Instant& now);
  /// The inflows' turbulence for one step.
  void generate_eddies(double start, double step);
  /// Takes conduction and shear out of the fluxes through the sides of some planes of constant i.
  void insulate(const GasFields& fields, const StageFields& fluxes, IndexRange planes) const;
  /// Sets the waves that enter through open sides.
  void correct_rate(const GasFields& fields, const Rate& rate, const UniformForces& forces) const;
  /// Keeps the walls' points from emptying within a stage.
  void prevent_vacuum(const GasFields& fields) const;
  /// Sets the walls' values in the state, and in the Runge-Kutta sum too if `in_stage`.
  void impose_walls(const GasFields& fields, bool in_stage) const;

 private:
  std::vector<Boundary> sides_;
  std::vector<Edge> edges_;
};

}  // namespace khamsin
