// Counter-based random numbers: a draw depends on its keys alone, not on the rank count or a restart.
#pragma once

#include "kernels/portability/portability.hpp"

namespace khamsin {

inline constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;

/// The SplitMix64 hash of Steele, Lea and Flood.
KH_INLINE std::uint64_t hash_bits(std::uint64_t bits) {
  bits += golden_ratio;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

class Random {
 public:
  KH_HOST_DEVICE explicit Random(Index seed) : state_(hash_bits(static_cast<std::uint64_t>(seed))) {}

  /// An independent stream for each key.
  KH_INLINE Random keyed(Index key) const {
    return Random(static_cast<Index>(state_ ^ hash_bits(~static_cast<std::uint64_t>(key))));
  }

  /// Uniform in (0, 1).
  KH_INLINE double uniform() {
    state_ += golden_ratio;
    return (static_cast<double>(hash_bits(state_) >> 12) + 0.5) * 0x1p-52;
  }

  /// With a mean of 0 and a variance of 1 (Box and Muller).
  KH_INLINE double normal() {
    const double radius = std::sqrt(-2.0 * std::log(uniform()));
    return radius * std::cos(2.0 * pi * uniform());
  }

 private:
  std::uint64_t state_;
};

}  // namespace khamsin
