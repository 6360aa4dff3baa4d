// Keeps a domain's roles and fringes valid while its blocks move against each other.
//
// In a leg they move by a few cells, and each fringe point has its donors in one block. An epoch is a run of
// legs with the same roles. It ends, and the planes are assembled again, only when those no longer serve.
#pragma once

#include "grids/domain/domain.hpp"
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
    TimeWindow epoch, leg;  ///< the former is the first leg of the epoch
    double cells;           ///< that the blocks may move in a leg. A narrow overlap lowers it
  };

  explicit Epochs(Domain& domain);

  /// Begins a new leg, unless the present one holds the step from the domain's time to `end`. The steps that
  /// follow will be about `usual_step` long.
  void prepare_step(double end, double usual_step);

  State state() const { return {epoch_.leg, domain_.assembly().leg, cells_}; }
  void restore(const State& state);

 private:
  TimeWindow plan_leg(double end, double usual_step) const;
  /// Adopts the epoch's roles with new donors for the leg. Returns false if the present roles do not serve.
  bool renew_donors(const TimeWindow& leg);
  bool find_donors(Assembly& next) const;
  void begin_epoch(const TimeWindow& leg);

  Domain& domain_;
  Assembly epoch_;  ///< the first assembly of the epoch, from which the others are derived
  double cells_;
};

}  // namespace khamsin
