// The terms of the budgets of rho u_i" u_j", where u" is the departure from the density-weighted mean.
#pragma once

#include <string>

#include "solver/flow/diagnostics/budget_moments.hpp"

namespace khamsin {

/// The means at one point: all parts, one after another.
inline constexpr int budget_moments = static_cast<int>(BudgetPart::count) * BudgetMoment::count;

/// As `budget_at` gives them.
std::vector<std::string> budget_names();

/// `spacings` are those of the grid along i, j and k.
std::vector<double> budget_at(const double* moments, Vec3 spacings);

}  // namespace khamsin
