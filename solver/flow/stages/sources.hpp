// Sources that vary from point to point.
#pragma once

#include "solver/flow/equations/stage_fields.hpp"

namespace khamsin {

/// A vector and a scalar: force and heat, or momentum and energy.
inline constexpr int source_variables = 4;

/// Rates of momentum and energy per volume, which act throughout a step.
struct StepSources {
  std::vector<FieldsView> of_blocks;
  double weight = 0;  ///< the factor on them; with 0 they are not read
};

/// Adds a given force, with its work, and heating.
void add_forcing(const GasFields& fields, FieldsView forcing, const Rate& rate);
void add_sources(const GasFields& fields, FieldsView sources, double weight, const Rate& rate);

}  // namespace khamsin
