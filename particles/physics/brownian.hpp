// What the gas's molecules add to a step: the exact solution of Langevin's equation (Uhlenbeck and Ornstein
// 1930).
#pragma once

#include "kernels/math/random.hpp"

namespace khamsin {

struct BrownianStep {
  double speed;         ///< the standard deviation of a component's change of velocity
  double lever;         ///< the displacement that comes with a unit of that
  double own_distance;  ///< the standard deviation of the rest of the displacement
  double free_path;     ///< how far a particle coasts, which keeps it from diffusing over shorter distances

  /// `variance` is that of each component in equilibrium, k T / m.
  KH_INLINE static BrownianStep of(double variance, double response, double duration) {
    const double h = duration / response, lag = std::tanh(0.5 * h);
    const double rest = h < 0.01 ? h * h * h * (1.0 / 12.0 - h * h / 120.0) : h - 2.0 * lag;
    return {std::sqrt(-variance * std::expm1(-2.0 * h)), response * lag,
            response * std::sqrt(2.0 * variance * rest), response * std::sqrt(variance)};
  }

  KH_INLINE double distance_squared() const { return square(lever * speed) + square(own_distance); }

  /// That the path touched a plane, if its ends are this far from it: Brownian bridge's, with the plane set
  /// back by Milne's length.
  KH_INLINE double chance_of_touching(double first_gap, double last_gap) const {
    const double milne = 1.46 * free_path;
    return std::exp(-2.0 * (first_gap + milne) * (last_gap + milne) / distance_squared());
  }
};

}  // namespace khamsin
