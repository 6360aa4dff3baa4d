// The gas on all of a rank's patches. Every method is collective.
#pragma once

#include "grids/sampling/probes.hpp"
#include "grids/walls/wall_mesh.hpp"
#include "solver/flow/abrupt_start.hpp"
#include "solver/flow/diagnostics/diagnostics.hpp"
#include "solver/flow/inflows.hpp"
#include "solver/flow/mass_budget.hpp"
#include "solver/flow/operating_points.hpp"
#include "solver/flow/radial_equilibrium.hpp"
#include "solver/flow/smoothing/smoothing_schedule.hpp"
#include "solver/flow/stages/fringes.hpp"
#include "solver/flow/stages/sources.hpp"

namespace khamsin {

/// Integrals over the gas at one instant, on every rank.
struct GasTotals {
  std::array<double, integrals> of_volume{};
  std::vector<TotalLoad> of_walls;  ///< on each of `wall_names`
};

/// The derivatives on this rank's patch of each block. While they live, no other part can lease the scratch.
using BlockDerivatives = std::map<int, Lease<Derivatives>>;

/// The largest values in each block.
struct BlockLimits {
  std::vector<double> step_rates;
  std::vector<double> signal_speeds;  ///< zero unless they were asked for
};

/// Is shown each patch before it is filtered, with a sign of -1, and afterwards with +1.
using FilterObserver = std::function<void(const GasPatch&, double sign)>;

class Gas {
 public:
  Gas(DeviceDomain& grids, const FlowSettings& settings, Exchange& exchange);

  /// Measures how abrupt the initial state is. A resumed run loads that instead.
  void start();
  /// The longest step, with the substeps in it.
  void advance(const Substep& step, const StepSources& sources);
  /// Takes the gas over to the domain's present assembly and time, if either has changed.
  void update_for_domain();
  /// Sets the walls and the fringes after the solved points have changed.
  void complete_state();

  /// Also notes the flow rate, where that is held.
  BlockLimits measure(bool with_signal_speeds);
  /// The largest step rate and speed of convection alone, over all blocks.
  std::array<double, 2> measure_convection();
  /// Sets the floors from the present state, and ends a start's guards once its jumps are gone.
  void renew_guards();
  /// Compares the mass with the budget, whose `sample_flow` must have been called.
  void balance_mass();

  /// Fills the state's halos, which the step itself does not need.
  FieldSampler sampler();
  /// The primitive variables, as `ProbeSet::read` gives them.
  std::vector<double> read(ProbeSet& probes) { return probes.read(grids_, sampler(), gas_variables); }
  BlockDerivatives differentiate();
  GasTotals totals();
  /// On each of `wall_names`, on every rank.
  std::vector<TotalLoad> total_loads(const BlockDerivatives& derivatives);
  void observe_filter(FilterObserver observer) { filter_observer_ = std::move(observer); }
  /// The means along the span at each point of each of `list_walls`, on every rank.
  std::vector<std::vector<WallLoad>> wall_loads(const BlockDerivatives& derivatives);

  /// Null where the rank has no patch of the block.
  GasPatch* patch(int block) const { return by_block_[block].get(); }
  const std::vector<GasPatch*>& patches() const { return patches_; }
  /// The rank's points among the block's, with `depth` values in each column.
  Slab slab(int block, Index depth) const { return arrays_.slab(block, depth); }
  const FlowSettings& settings() const { return settings_; }
  Vec3 uniform_force(double time) const;
  Inflows& inflows() { return inflows_; }
  const OperatingPoints& operating_points() const { return operating_points_; }
  MassBudget& mass_budget() { return mass_budget_; }
  const AbruptStart& abrupt_start() const { return abrupt_start_; }
  Extremes& extremes() { return extremes_; }
  const SmoothingSchedule& smoothing() const { return smoothing_; }
  /// Whether the checkpoint that was loaded had other lengths, so that its step no longer holds.
  bool has_other_smoothing() const { return has_other_smoothing_; }
  /// To load, the domain must be as it was at the checkpoint.
  void save_or_load(Archive& archive);

 private:
  /// Momentum short of the bulk velocity's, per volume, and what it takes to predict the next force.
  struct FlowRateControl {
    double shortfall = 0, earlier_shortfall = 0, earlier_step = 0, force = 0;
  };

  /// Gives the patches the domain's present quadrature.
  void update_weights();
  std::vector<SpanMeanLoad> mean_loads(WallSide wall, const BlockDerivatives& derivatives);
  TotalLoad load_on_side(WallSide wall, const BlockDerivatives& derivatives);
  TotalLoad load_on_end(int side, const BlockDerivatives& derivatives);
  void hold_flow_rate(double step);
  /// Tells the patches of the guards and the smoothing that the next step has.
  void prepare_patches();
  /// One Runge-Kutta step and the filter, and all that faster blocks do in that time.
  void take_substep(const Substep& substep, const StepSources& sources);
  void filter(GasPatch& own, double step);
  void advance_stage(GasPatch& own, const Substep& substep, int stage, const StepSources& sources);

  DeviceDomain& grids_;
  const Domain& domain_;
  const FlowSettings& settings_;
  Communicator communicator_;
  LineResources resources_;
  BlockArrays arrays_;
  SampledFields sampled_state_;
  SmoothingSchedule smoothing_;
  PatchOfBlock by_block_;
  Fringes fringes_;
  std::vector<GasPatch*> patches_;
  std::vector<std::vector<Sponge>> sponges_;  ///< of each block
  Inflows inflows_;
  OperatingPoints operating_points_{domain_, settings_, by_block_, communicator_};
  RadialEquilibrium radial_equilibrium_{domain_, settings_, by_block_, communicator_};
  MassBudget mass_budget_{patches_, communicator_};
  Extremes extremes_{domain_, patches_, communicator_};
  FilterObserver filter_observer_;
  FlowRateControl flow_rate_;
  AbruptStart abrupt_start_;
  bool has_other_smoothing_ = false, has_halos_ = false;
  Floors floors_;
  double signal_speed_ = 0;  ///< as of the last `measure` that asked for it
  double volume_, volume_in_grids_;
  CachedVersion epoch_;
  double time_ = 0;  ///< for which the blocks were last placed
  DeviceBuffer<double> results_;
  DeviceBuffer<char> reduction_scratch_;
  DeviceBuffer<SpanMeanLoad> load_scratch_;
  DeviceBuffer<double> end_scratch_;
};

}  // namespace khamsin
