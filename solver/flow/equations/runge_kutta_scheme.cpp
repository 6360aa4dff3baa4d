#include "solver/flow/equations/runge_kutta_scheme.hpp"

namespace khamsin {
namespace {

using Quartic = std::array<double, 5>;

/// The dense output: each state's weight as a polynomial in the fraction of the step. These are the only
/// weights that are of third order for any equation and of fourth for a linear one.
constexpr Quartic dense_output[stage_states] = {
    {1, -4.444000859571673, 8.706793197092363, -7.609968159856491, 2.3471758223357972},
    {0, 4.444000859571673, -13.20036491203797, 11.52788820355779, -2.7715241510914903},
    {0, 0, 6.9321837383789475, -14.056297278948744, 7.124113540569798},
    {0, 0, -3.747724317999267, 10.525586094038706, -6.77786177603944},
    {0, 0, 1.9660575481673574, -0.5815199373681313, -1.3845376107992262},
    {0, 0, -0.656945253601431, 0.19431107857686977, 1.462634175024561}};

double value_at(const Quartic& p, double x) { return p[0] + x * (p[1] + x * (p[2] + x * (p[3] + x * p[4]))); }
double slope_at(const Quartic& p, double x) { return p[1] + x * (2 * p[2] + x * (3 * p[3] + x * 4 * p[4])); }

}  // namespace

// The substep's own stages integrate the dense output's slope. Its plain values at their times would not have
// the errors that the stages of the points next door have, and that costs order (Carpenter et al. 1995).
std::array<double, stage_states> substep_weights(double start, double length, int state) {
  std::array<double, stage_states> weights{};
  for (int n = 0; n < stage_states; ++n) {
    weights[n] = value_at(dense_output[n], start);
    for (int stage = 0; stage < state; ++stage)
      weights[n] += length * butcher_weight(state, stage) *
                    slope_at(dense_output[n], start + length * fraction_at(stage));
  }
  return weights;
}

}  // namespace khamsin
