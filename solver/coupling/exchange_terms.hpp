// The coupling's kernels on the gas's points.
#pragma once

#include "particles/coupling/feedback.hpp"
#include "solver/flow/equations/stage_fields.hpp"

namespace khamsin {

/// Turns the derivatives of all five variables into the vectors that `Carrier` lists.
Lease<FieldsView> derive_carrier_gradients(const GasFields& fields, Lease<Derivatives> derivatives);

/// Gives the gas the feedback, less the `weight` of the `rates` that its stages have felt, and renews the
/// rates.
void correct_feedback(const GasFields& fields, const FeedbackField& feedback, FieldsView rates, double weight,
                      double step);
/// For feedback that is not predicted. Adds to `force`, unless that is empty.
void add_unpredicted_feedback(const GasFields& fields, const FeedbackField& feedback, double step,
                              FieldsView force);

}  // namespace khamsin
