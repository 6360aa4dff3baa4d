// The gas on one patch: its arrays, and the parts of a step that need no other block.
#pragma once

#include "solver/base/block_arrays.hpp"
#include "solver/flow/boundary/boundaries.hpp"
#include "solver/flow/boundary/sponge.hpp"
#include "solver/flow/equations/patch_ratios.hpp"
#include "solver/flow/equations/substep.hpp"
#include "solver/flow/shocks/floors.hpp"
#include "solver/flow/shocks/grid_lines.hpp"
#include "solver/flow/smoothing/smoothing.hpp"
#include "solver/flow/stages/filter.hpp"

namespace khamsin {

/// The gas's arrays.
ArrayTable gas_arrays(const Domain& domain, const FlowSettings& settings);

struct LeasedRate {
  Lease<FieldsView> lease;
  Rate rate;
};

class GasPatch {
 public:
  GasPatch(const Domain& domain, int block, const FlowSettings& settings, const EffectiveSpacings& spacings,
           const BlockArrays& arrays, LineResources& resources);

  const Patch& grid() const { return grid_; }
  const GasFields& fields() const { return fields_; }
  /// The force and the heat at each point, or empty.
  FieldsView forcing() const { return forcing_; }
  ScratchPool& scratch() { return scratch_; }
  const RatiosView& spacing_ratios() const { return ratios_.view(); }
  Smoothing& smoothing() { return smoothing_; }
  Boundaries& boundaries() { return boundaries_; }
  const Boundaries& boundaries() const { return boundaries_; }

  /// Turns the guards against jumps and vacuum on or off. With shocks they are always on.
  void set_guards(bool are_wanted, Floors floors);
  /// For the steps from now on, and for their limit.
  void set_smoothing(SmoothingLengths lengths);
  /// Sets what holds throughout a substep, once the fringes have been set.
  void begin(const Substep& substep);
  /// Places the grid, and evaluates the boundary values and the forcing that depend on the time.
  void set_time(double time);
  void update_weights() { grid_.update_weights(); }
  /// Evaluates the initial state at the points' present positions.
  void reset_state(const InitialState& initial);
  /// Sets the artificial diffusivity for a step of this length, if the case asks for it.
  void capture_shocks(double step);
  /// Of the velocity and the temperature, and of the density if asked.
  Lease<Derivatives> differentiate(bool with_density = false);
  /// From the fluxes and the case's forcing.
  LeasedRate compute_rate();
  /// From the fluxes alone. `gas` is the patch's own fields, perhaps with other properties.
  LeasedRate rate_of_fluxes(const GasFields& gas);
  /// Imposes the walls, and with the guards the floors under the density and the temperature. In a stage the
  /// walls are set in the Runge-Kutta sum too.
  void constrain_state(bool in_stage) const;
  /// Sets the state to the filtered sum. It damps as if the waves had at least `least_speed`.
  void filter(double step, double least_speed);

 private:
  /// The sweeps along i and j of the variables from `first` on.
  std::array<SweepFields, 2> sweeps_of_state(int first, const StageFields& to) const;
  const GridLinesView& grid_lines();

  const Domain& domain_;
  Patch grid_;
  GasFields fields_;
  FieldsView forcing_;
  ScratchPool scratch_;
  bool is_mixed_;
  std::optional<ExpressionField> forcing_in_time_;
  bool has_guards_ = false;
  Floors floors_;
  CachedVersion roles_of_lines_;
  std::optional<GridLines> grid_lines_;  ///< while the guards are on
  Filter filter_;
  Boundaries boundaries_;
  const EffectiveSpacings& spacings_;
  PatchRatios ratios_;
  Smoothing smoothing_;
};

/// Null where the rank has no patch of the block.
using PatchOfBlock = std::vector<std::unique_ptr<GasPatch>>;

/// Null if there is no patch, or it has no point of that boundary.
inline Boundary* boundary_of(GasPatch* patch, const BoundarySettings& settings) {
  return patch != nullptr ? patch->boundaries().find(settings) : nullptr;
}

}  // namespace khamsin
