// The gas on one patch: its arrays, and the parts of a step that need no other block.
#pragma once

#include "solver/flow/boundary/boundaries.hpp"
#include "solver/flow/boundary/sponge.hpp"
#include "solver/flow/filter.hpp"
#include "solver/flow/shocks/floors.hpp"
#include "solver/flow/shocks/grid_lines.hpp"
#include "solver/flow/substep.hpp"

namespace khamsin {

class GasPatch {
 public:
  GasPatch(const Domain& domain, int block, const FlowSettings& settings, bool two_way,
           LineResources& resources);

  /// The doubles that each point takes.
  static int variables_per_point(int dimensions, const FlowSettings& settings, bool two_way);

  const Patch& grid() const { return grid_; }
  const GasFields& fields() const { return fields_; }
  Boundaries& boundaries() { return boundaries_; }
  const Boundaries& boundaries() const { return boundaries_; }
  /// Null if the patch has none on that side.
  const Boundary* boundary(int side) const { return boundaries_.on(side); }
  /// The part of the last step's feedback that predicts the next, as a rate. Empty without two-way coupling.
  FieldsView feedback_rates() { return feedback_rates_.view(); }
  /// The force of all the particles in the last step, or empty. It borrows a register that is idle between
  /// steps.
  FieldsView feedback_force() { return fields_.conserved.part(0, feedback_rates().count > 0 ? 3 : 0); }

  /// Turns the guards against jumps and vacuum on or off. With shocks they are always on.
  void set_guards(bool are_wanted, Floors floors);
  /// Sets what holds throughout a substep, once the fringes have been set.
  void begin(const Substep& substep);
  /// Moves the grid, and evaluates the boundary values and the forcing that depend on the time.
  void set_time(double time);
  /// After the domain's have changed.
  void update_roles();
  void update_quadrature() { grid_.update_quadrature(); }
  /// At the points' present places.
  void reset_state(const InitialState& initial);
  /// Sets the artificial diffusivity for a step of this length, if the case asks for it.
  void capture_shocks(double step, Halos halos);
  /// Fills `work` with the derivatives of the velocity and the temperature, and of the density if asked.
  void differentiate_state(bool with_density = false);
  /// Fills `work` with the divergence of the fluxes, less the sources that have arrays. `halos` are the
  /// state's.
  void compute_divergence(double feedback_share, Halos halos);
  /// The walls, and with the guards the floors under the density and the temperature. In a stage the walls
  /// are set in the sum too.
  void constrain_state(bool in_stage) const;
  /// From `conserved`, to `primitives` with their walls imposed. It damps as if the waves had at least
  /// `least_speed`.
  void filter(double step, double least_speed);

 private:
  /// Of the variables from `first` on.
  std::array<SweepFields, 2> plane_derivatives_of_state(int first) const;

  const Domain& domain_;
  Patch grid_;
  int dimensions_;
  /// The first two are filled from the host before the others exist, which keeps the peak of memory down.
  Fields primitives_, forcing_, conserved_, work_, feedback_rates_, artificial_;
  std::optional<ExpressionField> forcing_in_time_;
  std::optional<GridLines> grid_lines_;  ///< while the guards are on
  Floors floors_;
  GasFields fields_;
  Filter filter_;
  Boundaries boundaries_;
};

/// Null where the rank has no patch of the block.
using PatchOfBlock = std::vector<std::unique_ptr<GasPatch>>;

}  // namespace khamsin
