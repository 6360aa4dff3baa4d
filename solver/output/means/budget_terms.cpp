#include "solver/output/means/budget_terms.hpp"

#include <fmt/format.h>

#include <numeric>

namespace khamsin {
namespace {

/// The sources, and then what they add up to.
constexpr std::array term_names{"production",      "convection",         "turbulent_transport",
                                "pressure_strain", "pressure_transport", "viscous_diffusion",
                                "dissipation",     "particles",          "forcing",
                                "filter",          "aliasing",           "rate_of_change",
                                "residual"};
constexpr int dissipation_term = 6, source_terms = 11;
using BudgetTerms = std::array<double, term_names.size()>;

class PointBudget {
 public:
  explicit PointBudget(const double* moments)
      : moments_(moments),
        density_(part(BudgetPart::state)[BudgetMoment::density]),
        mean_((1 / density_) * momentum(BudgetPart::state)) {
    for (int pair = 0; pair < pairs; ++pair) stresses_[pair] = effect(BudgetPart::state, pair);
  }

  double density() const { return density_; }
  double viscosity() const { return part(BudgetPart::pressure_work)[BudgetMoment::viscosity]; }
  double stress(int pair) const { return stresses_[pair]; }

  BudgetTerms terms(int pair) const {
    double production = 0, convection = 0, strain = 0, mean_work = 0;
    for (int axis = 0; axis < 2; ++axis) {  // no mean varies along the span
      const BudgetPart along = axis == 0 ? BudgetPart::along_x : BudgetPart::along_y;
      const Vec3 slope = (1 / density_) * (momentum(along) - part(along)[BudgetMoment::density] * mean_);
      const double* const plain = part(BudgetPart::velocity_gradient) + 1 + 3 * Index{axis};
      const Vec3 plain_slope{plain[0], plain[1], plain[2]};
      production -= symmetric_product(row_of(stresses_.data(), axis), slope, pair);
      convection -= mean_[axis] * effect(along, pair) + stresses_[pair] * slope[axis];
      strain += symmetric_product({1.0 - axis, 1.0 * axis, 0}, plain_slope, pair);
      mean_work += symmetric_product(row_of(products(BudgetPart::viscous_stress), axis), plain_slope, pair);
    }
    const double pressure_strain =
        products(BudgetPart::pressure_work)[pair] - part(BudgetPart::pressure_work)[0] * strain;
    const double dissipation = mean_work - products(BudgetPart::viscous_work)[pair];
    const double advection = effect(BudgetPart::advection, pair),
                 pressure = effect(BudgetPart::pressure, pair),
                 inviscid = effect(BudgetPart::inviscid_fluxes, pair);
    BudgetTerms all{production,
                    convection,
                    advection - production - convection,
                    pressure_strain,
                    pressure - pressure_strain,
                    effect(BudgetPart::all_fluxes, pair) - inviscid - dissipation,
                    dissipation,
                    effect(BudgetPart::particles, pair),
                    effect(BudgetPart::forcing, pair),
                    effect(BudgetPart::filter, pair),
                    inviscid - advection - pressure,
                    effect(BudgetPart::change, pair)};
    all.back() = std::accumulate(all.begin(), all.begin() + source_terms, -all[source_terms]);
    return all;
  }

 private:
  const double* part(BudgetPart which) const {
    return moments_ + static_cast<Index>(which) * BudgetMoment::count;
  }
  const double* products(BudgetPart which) const { return part(which) + BudgetMoment::products; }
  Vec3 momentum(BudgetPart which) const {
    const double* const values = part(which) + BudgetMoment::momentum;
    return {values[0], values[1], values[2]};
  }
  /// The stress is linear in the moments, for a given mean velocity.
  double effect(BudgetPart which, int pair) const {
    return products(which)[pair] - symmetric_product(mean_, momentum(which), pair) +
           part(which)[BudgetMoment::density] * product_of(mean_, pair);
  }

  const double* moments_;
  double density_;
  Vec3 mean_;
  std::array<double, pairs> stresses_{};
};

}  // namespace

std::vector<std::string> budget_names() {
  std::vector<std::string> names;
  for (int pair = -1; pair < pairs; ++pair) {
    const std::string of = pair < 0 ? "k" : pair_names[pair];
    names.push_back(of);
    for (const char* term : term_names) names.push_back(fmt::format("{}.{}", of, term));
  }
  for (const char* index : {"i", "j", "k"}) names.push_back(fmt::format("kolmogorov_spacing_{}", index));
  return names;
}

std::vector<double> budget_at(const double* moments, Vec3 spacings) {
  const PointBudget budget(moments);
  constexpr std::size_t each = 1 + term_names.size();
  std::vector<double> values(each);
  for (int pair = 0; pair < pairs; ++pair) {
    values.push_back(budget.stress(pair));
    for (const double term : budget.terms(pair)) values.push_back(term);
    for (std::size_t n = 0; n < each && pair < 3; ++n) values[n] += 0.5 * values[values.size() - each + n];
  }
  const double dissipation = greater(-values[1 + dissipation_term], 0.0) / budget.density(),
               kinematic = budget.viscosity() / budget.density();
  const double over_length = kinematic > 0 ? std::pow(dissipation / std::pow(kinematic, 3), 0.25) : 0;
  for (int axis = 0; axis < 3; ++axis) values.push_back(spacings[axis] * over_length);
  return values;
}

}  // namespace khamsin
