// Keeps the gas's fringe points up to date while blocks step at different rates. Every method is collective.
//
// A fringe whose donors step with it is interpolated after every stage. One whose donors are slower, and have
// gone ahead, is interpolated in time between the states that they passed through. One whose donors are
// faster evolves with its own block until they have caught up.
//
// Where a fringe moves through slower donors, each of their states is recorded at three instants along its
// path.
#pragma once

#include "grids/patches/fringe_exchange.hpp"
#include "grids/sampling/locator.hpp"
#include "solver/flow/equations/gas_fields.hpp"
#include "solver/flow/equations/substep.hpp"

namespace khamsin {

class Fringes {
 public:
  /// A block's fields are empty where this rank has no patch of it.
  Fringes(DeviceDomain& grids, std::vector<GasFields> fields_of_block, bool has_shocks, Exchange& exchange);

  /// At the start of an epoch: fills the points that have left a hole.
  void fill_uncovered();

  /// When all blocks are at the domain's time.
  void interpolate_all();
  /// Gives each block's sources, which only solved points have, to the fringes that will evolve in this step.
  void interpolate_sources(const std::vector<FieldsView>& sources, const Substep& step);

  // In the order of a substep.
  void begin(const Substep& substep);
  void after_stage(const Substep& substep, int stage);
  /// Once the faster blocks have caught up. Also puts the fringes into the Runge-Kutta sum.
  void before_filter(const Substep& substep);
  void after_filter(const Substep& substep);

 private:
  /// Rebuilds the exchange if the domain has a new assembly.
  FringeExchange& exchange();
  void interpolate(double time, const LinkSelection& is_selected);
  void interpolate_slower_donors(const Substep& substep, int state);
  void record_for_faster_receivers(const Substep& substep, int state);

  DeviceDomain& grids_;
  const Domain& domain_;
  Exchange& messages_;
  bool has_shocks_;
  std::vector<GasFields> fields_;
  std::vector<FieldsView> states_;
  CachedVersion version_;
  std::unique_ptr<FringeExchange> exchange_;
  /// For each link with slower donors, the conserved variables in each state of their step.
  std::vector<DeviceBuffer<double>> records_;
};

}  // namespace khamsin
