// Keeps a domain's roles and fringes valid while its blocks move against each other.
//
// In a leg they move by a few cells, and each fringe point has its donors in one block. An epoch is a run of
// legs with the same roles. It ends, and the planes are assembled again, only when those no longer serve.
#pragma once

#include "grids/domain.hpp"
#include "grids/motion/grid_change.hpp"
#include "kernels/errors/error.hpp"

namespace khamsin {

/// The blocks cannot be assembled for the next step, however short the leg.
struct OverlapError : InputError {
  using InputError::InputError;
};

class Epochs {
 public:
  /// All that a checkpoint needs.
  struct State {
    Sweep epoch, leg;  ///< the former is the first leg of the epoch
    double cells;      ///< that the blocks may move in a leg. A narrow overlap lowers it
  };

  explicit Epochs(Domain& domain);

  /// Begins a new leg, unless the present one holds the step from the domain's time to `end`. The steps that
  /// follow will be about `usual_step` long.
  std::optional<GridChange> prepare_step(double end, double usual_step);

  const State& state() const { return state_; }
  void restore(const State& state);

 private:
  Sweep plan_leg(double end, double usual_step) const;
  /// Gives the fringes donors for the leg. Returns false if the present roles do not serve.
  bool renew_donors(const Sweep& leg);
  GridChange begin_epoch(const Sweep& leg);

  Domain& domain_;
  State state_;
  std::vector<Fringe> of_epoch_;  ///< as they were assembled
};

}  // namespace khamsin
