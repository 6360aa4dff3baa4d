// Second-order exponential time differencing (Cox and Matthews 2002), in two halves that need the gas only
// once.
//
// The drift carries a particle through the step under the linear law that it had at the start. The kick
// then samples the gas and makes up the difference. With the decay left out this is velocity Verlet.
#pragma once

#include "particles/physics/forces.hpp"

namespace khamsin {

/// exp(-z) and the functions phi_1, phi_2 and phi_3 of -z.
struct PhiFunctions {
  double decayed, phi1, phi2, phi3;

  KH_HOST_DEVICE explicit PhiFunctions(double z) {
    // The closed forms cancel where z is small. Both are worked out, since a branch would not vectorise.
    const bool is_small = z < 0.125;
    const double z2 = z * z, inverse = 1.0 / greater(z, 0.125), closed0 = inline_exp(-z);
    const double series3 =
        (1.0 / 6 - z * (1.0 / 24)) + z2 * (1.0 / 120 - z * (1.0 / 720)) +
        z2 * z2 * ((1.0 / 5040 - z * (1.0 / 40320)) + z2 * (1.0 / 362880 - z * (1.0 / 3628800)));
    const double series2 = 0.5 - z * series3, series1 = 1.0 - z * series2;
    const double closed1 = (1.0 - closed0) * inverse, closed2 = (1.0 - closed1) * inverse;
    decayed = closed0;
    phi1 = is_small ? series1 : closed1;
    phi2 = is_small ? series2 : closed2;
    phi3 = is_small ? series3 : (0.5 - closed2) * inverse;
  }
};

/// A stretch of time, and whether decay is integrated exactly over it.
struct TimeInterval {
  double length;
  double exponential;  ///< 1 or 0, as a factor

  KH_INLINE PhiFunctions weights(double decay) const { return PhiFunctions(exponential * decay * length); }
};

/// A velocity, spin or temperature. The methods return their addition to its time integral.
template <class T>
struct RelaxingValue {
  T value{};
  Tendency<T> tendency;

  KH_INLINE T drift(TimeInterval over) {
    const PhiFunctions weights = over.weights(tendency.decay);
    const T integral = over.length * (value + over.length * weights.phi2 * tendency.rate);
    value += over.length * weights.phi1 * tendency.rate;
    tendency.rate = weights.decayed * tendency.rate;
    return integral;
  }

  /// `sampled` is the true tendency at the drifted value.
  KH_INLINE T kick(TimeInterval over, const Tendency<T>& sampled) {
    const PhiFunctions weights = over.weights(sampled.decay);
    const T rate_error = over.length * (sampled.rate - tendency.rate);
    tendency = sampled;
    jump(weights.phi2 * rate_error);
    return over.length * weights.phi3 * rate_error;
  }

  /// Adds what a steady force has changed over a drift.
  KH_INLINE void push(T change, double exponential) {
    value += change;
    tendency.rate -= exponential * tendency.decay * change;
  }

  /// A sudden change, as at a wall.
  KH_INLINE void jump(T change) {
    value += change;
    tendency.rate -= tendency.decay * change;
  }
};

}  // namespace khamsin
