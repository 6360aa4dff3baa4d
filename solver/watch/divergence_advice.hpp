// What a user should change after a divergence, from the case and from where it began.
#pragma once

#include "solver/watch/blow_up.hpp"

namespace khamsin {

/// What the run knew before the step that diverged.
struct BeforeDivergence {
  double cfl;
  bool had_shock;
};

/// Whole sentences, with the likeliest cause first.
std::string advice_on_divergence(const Simulation& simulation, const GasPoint& point,
                                 BeforeDivergence before);

}  // namespace khamsin
