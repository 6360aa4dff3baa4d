// All that passes between the gas and the particles, which know nothing of each other. Every method is
// collective.
//
// Two-way coupling predicts and corrects. The gas's stages feel the last step's feedback as a rate. After the
// push the gas gets what the particles really lost, less that prediction. The sum is exact, and the particles
// meet a gas that is accurate to second order.
#pragma once

#include "particles/cloud.hpp"
#include "particles/coupling/prediction.hpp"
#include "solver/flow/gas.hpp"

namespace khamsin {

/// The arrays of two-way coupling, besides the sums that the particles add to. Only statistics need the
/// force.
ArrayTable coupling_arrays(bool two_way, bool keeps_force);

class Coupling {
 public:
  Coupling(Gas& gas, Cloud& cloud, const Domain& domain, int rank, bool keeps_force);

  /// Adds the particles that are due before `time`, or at it too.
  void release(double time, bool inclusive);
  StepSources predicted_feedback(const FeedbackPrediction& prediction) const {
    return {arrays_["feedback"], prediction.weight};
  }
  /// Moves the particles up to the gas's time, and with two-way coupling corrects the gas.
  void push(double time, double step, Index step_number, const FeedbackPrediction& prediction);

  /// The force per volume of all particles on the gas in the last step. Empty unless it is kept.
  FieldsView force(int block) const { return arrays_["feedback_force"][block]; }
  void save_or_load(Archive& archive) { arrays_.save_or_load(archive); }

 private:
  /// Calls use(carrier), with the gas's gradients if the particles need them.
  void with_carrier(const std::function<void(const Carrier&)>& use);
  void feed_back(double step, const FeedbackPrediction& prediction);

  Gas& gas_;
  Cloud& cloud_;
  BlockArrays arrays_;
  SampledFields sampled_gradients_;
};

}  // namespace khamsin
