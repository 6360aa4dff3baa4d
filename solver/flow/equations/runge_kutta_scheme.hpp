// The coefficients of RK4(3)5[2R+]C of Kennedy, Carpenter and Lewis (2000), and its values within a step.
#pragma once

#include <array>

namespace khamsin {

inline constexpr int stages = 5;

/// The weights of a stage's rate in the step's sum, and in the next stage's state.
inline constexpr double to_sum[stages] = {
    1153189308089.0 / 22510343858157.0, 1772645290293.0 / 4653164025191.0, -1672844663538.0 / 4480602732383.0,
    2114624349019.0 / 3568978502595.0, 5198255086312.0 / 14908931495163.0};
inline constexpr double to_next[stages] = {
    970286171893.0 / 4311952581923.0, 6584761158862.0 / 12103376702013.0, 2251764453980.0 / 15575788980749.0,
    26877169314380.0 / 34165994151039.0, to_sum[stages - 1]};

/// A step passes through these states: the one that each stage starts from, and the result.
inline constexpr int stage_states = stages + 1;

/// The weight of a stage's rate in a later state.
constexpr double butcher_weight(int state, int stage) {
  return stage + 1 == state ? to_next[stage] : stage < state ? to_sum[stage] : 0;
}

/// The fraction of the step at which a state lies.
constexpr double fraction_at(int state) {
  double fraction = 0;
  for (int stage = 0; stage < state; ++stage) fraction += butcher_weight(state, stage);
  return fraction;
}

/// The weights of a long step's states that give one state of a substep, which begins at the fraction `start`
/// of it and lasts for the fraction `length`.
std::array<double, stage_states> substep_weights(double start, double length, int state);

}  // namespace khamsin
