// exp and log without branches or calls, so that the CPU's loops over particles vectorise. They are good to
// a few ulp. glibc's vector forms would do, but they round unlike its scalar ones and not every system has
// them.
#pragma once

#include <cstring>

#include "kernels/portability/portability.hpp"

namespace khamsin {

template <class To, class From>
KH_INLINE To same_bits(From from) {
  To to{};
  memcpy(&to, &from, sizeof to);
  return to;
}

/// Adding this leaves the nearest integer in the low bits, for magnitudes below 2^51.
inline constexpr double integer_shift = 0x1.8p52;

KH_INLINE Index nearest_integer(double value) {
  return same_bits<Index>(value + integer_shift) - same_bits<Index>(integer_shift);
}

/// For x below 700.
KH_INLINE double inline_exp(double x) {
#ifdef __CUDA_ARCH__
  return exp(x);
#else
  constexpr double ln2_high = 0x1.62e42fee00000p-1, ln2_low = 0x1.a39ef35793c76p-33;
  x = greater(x, -700.0);
  const double shifted = x * std::numbers::log2e + integer_shift, doublings = shifted - integer_shift;
  const double r = (x - doublings * ln2_high) - doublings * ln2_low, r2 = r * r, r4 = r2 * r2;
  const double low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const double middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const double high =
      (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  return (1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))) *
         same_bits<double>((same_bits<std::uint64_t>(shifted) + 1023) << 52);
#endif
}

/// For x above 0. At 0 it is about -709 or less.
KH_INLINE double inline_log(double x) {
#ifdef __CUDA_ARCH__
  return log(x);
#else
  // x is 2^doublings times a mantissa between the root of a half and the root of two.
  constexpr std::uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
  const std::uint64_t bits = same_bits<std::uint64_t>(x), exponent = (bits + (one - root_half)) >> 52;
  const double mantissa = same_bits<double>(bits - (exponent << 52) + one);
  const double doublings =
      same_bits<double>(exponent + same_bits<std::uint64_t>(integer_shift)) - (integer_shift + 1023);
  const double s = (mantissa - 1) / (mantissa + 1), t = s * s, t2 = t * t, t4 = t2 * t2;
  const double low = (1.0 / 3 + t * (1.0 / 5)) + t2 * (1.0 / 7 + t * (1.0 / 9));
  const double high = (1.0 / 11 + t * (1.0 / 13)) + t2 * (1.0 / 15 + t * (1.0 / 17)) + t4 * (1.0 / 19);
  return doublings * std::numbers::ln2 + 2 * (s + s * t * (low + t4 * high));
#endif
}

KH_INLINE double inline_pow(double x, double power) { return inline_exp(power * inline_log(x)); }

}  // namespace khamsin
