// Sources that vary from point to point.
#pragma once

#include "particles/coupling/feedback.hpp"
#include "solver/flow/gas_fields.hpp"

namespace khamsin {

/// A vector and a scalar: force and heat, or momentum and energy.
inline constexpr int source_variables = 4;

/// Adds a given force, with its work, and heating to the time derivative.
void add_forcing(const GasFields& fields, FieldsView forcing);

// Two-way coupling predicts and corrects. The gas's stages feel a share of the last step's feedback, as a
// rate; after the push the gas gets what the particles really lost, less that prediction. The sum is exact,
// and the particles meet a gas that is second-order accurate.
void add_predicted_feedback(const GasFields& fields, FieldsView rates, double share);
/// Also sets `force` to the force per volume that the gas really felt.
void correct_feedback(const GasFields& fields, const FeedbackField& feedback, FieldsView rates, double share,
                      double step, FieldsView force);
/// After that, for feedback that is not predicted. Adds to `force`.
void add_unpredicted_feedback(const GasFields& fields, const FeedbackField& feedback, double step,
                              FieldsView force);

}  // namespace khamsin
