// The gas on all of a rank's patches. Every method is collective.
#pragma once

#include "grids/geometry/wall_mesh.hpp"
#include "grids/motion/grid_change.hpp"
#include "particles/cloud.hpp"
#include "particles/coupling/prediction.hpp"
#include "solver/flow/abrupt_start.hpp"
#include "solver/flow/diagnostics/diagnostics.hpp"
#include "solver/flow/fringes.hpp"
#include "solver/flow/inflows.hpp"
#include "solver/flow/mass_budget.hpp"

namespace khamsin {

/// The gas at one instant, on every rank.
struct GasSample {
  std::array<double, integrals> totals{};
  std::vector<std::vector<WallLoad>> walls;  ///< at each point of each of `list_walls`
  std::vector<TotalLoad> total_loads;        ///< on each of `wall_names`
};

/// The largest values in each block.
struct BlockLimits {
  std::vector<double> step_rates;
  std::vector<double> signal_speeds;  ///< zero unless they were asked for
};

class Gas {
 public:
  Gas(const Domain& domain, const FlowSettings& settings, bool two_way, Exchange& exchange);

  /// For a run from the beginning.
  void start();
  /// The longest step, with the substeps in it. `feedback_share` of the last feedback serves as its
  /// prediction.
  void advance(const Substep& step, double feedback_share);
  /// At the start of a leg.
  void follow(const GridChange& change);
  /// Once the domain has been placed for the end of a step.
  void follow_blocks();
  /// After the push, with the share that `advance` had.
  void take_feedback(Cloud& cloud, double step, const FeedbackPrediction& prediction);
  /// Also notes the flow rate, where that is held.
  BlockLimits measure(bool with_signal_speeds);
  /// From the present state, if the guards are on.
  void renew_guards();
  /// After the budget's `sample_flow`, with the present quadrature.
  void balance_mass();

  std::vector<CarrierPatch> carrier_patches() const;
  void prepare_carrier_gradients();
  /// Leaves the derivatives in each patch's `work`.
  GasSample sample();

  /// Null where the rank has no patch of the block.
  GasPatch* patch(int block) const { return by_block_[block].get(); }
  const std::vector<GasPatch*>& patches() const { return patches_; }
  /// The rank's points among the block's, with `depth` values in each column.
  Slab slab(int block, Index depth) const;
  const FlowSettings& settings() const { return settings_; }
  Vec3 uniform_force(double time) const;
  Inflows& inflows() { return inflows_; }
  MassBudget& mass_budget() { return mass_budget_; }
  const AbruptStart& abrupt_start() const { return abrupt_start_; }
  Extremes& extremes() { return extremes_; }
  /// Before a checkpoint is loaded, once the domain is as it was then.
  void restore_grids();
  void save_or_load(Archive& archive, double time);

 private:
  /// Momentum short of the bulk velocity's, per volume, and what it takes to predict the next force.
  struct FlowRateControl {
    double shortfall = 0, earlier_shortfall = 0, earlier_step = 0, force = 0;
  };

  TotalLoad measure_side(WallSide wall, std::vector<WallLoad>& loads);
  TotalLoad measure_end(int side);
  void hold_flow_rate(double step);
  void set_guards();
  /// One Runge-Kutta step and the filter, and all that faster blocks do in that time.
  void take_substep(const Substep& substep, double feedback_share);
  void advance_stage(GasPatch& own, const Substep& substep, int stage, double feedback_share);
  /// Walls, then fringes and halos, when all blocks are at the same time.
  void complete_state();

  const Domain& domain_;
  const FlowSettings& settings_;
  Communicator communicator_;
  LineResources resources_;
  PatchOfBlock by_block_;
  Fringes fringes_;
  std::vector<GasPatch*> patches_;
  std::vector<std::vector<Sponge>> sponges_;  ///< of each block
  Inflows inflows_;
  MassBudget mass_budget_{patches_, communicator_};
  Extremes extremes_{domain_, patches_, communicator_};
  FlowRateControl flow_rate_;
  AbruptStart abrupt_start_;
  Floors floors_;
  double signal_speed_ = 0;  ///< as of the last `measure` that asked for it
  double volume_;
  bool two_way_;
  DeviceBuffer<double> results_;
  DeviceBuffer<char> reduction_scratch_;
  DeviceBuffer<SpanMeanLoad> load_scratch_;
  DeviceBuffer<double> end_scratch_;
};

}  // namespace khamsin
