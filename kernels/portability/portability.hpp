// What lets one source compile for both back ends.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#ifdef __CUDACC__
#define KH_HOST_DEVICE __host__ __device__
#define KH_INLINE __host__ __device__ __forceinline__
#define KH_NOINLINE __host__ __device__ __noinline__
#define KH_LAMBDA [=] __host__ __device__
#define KH_UNROLL _Pragma("unroll")
#define KH_NO_UNROLL _Pragma("unroll 1")
#else
#define KH_HOST_DEVICE
#define KH_INLINE [[gnu::always_inline]] inline
#define KH_NOINLINE [[gnu::noinline]]
#define KH_LAMBDA [=]
#define KH_UNROLL _Pragma("GCC unroll 16")
#define KH_NO_UNROLL _Pragma("GCC unroll 1")
#endif

/// Before a loop whose iterations are independent.
#ifdef __clang__
#define KH_VECTORISE _Pragma("clang loop vectorize(assume_safety)")
#else
#define KH_VECTORISE _Pragma("GCC ivdep")
#endif

namespace khamsin {

/// Offsets, counts and ids. Indices along a single direction are plain `int`.
using Index = std::int64_t;

inline constexpr double pi = std::numbers::pi;

template <class T>
KH_INLINE T square(T x) {
  return x * x;
}

// Unlike std::min and std::max these take values, so device code may pass them constants.
template <class T>
KH_INLINE T lesser(T a, T b) {
  return b < a ? b : a;
}
template <class T>
KH_INLINE T greater(T a, T b) {
  return a < b ? b : a;
}
template <class T>
KH_INLINE T clamped(T x, T low, T high) {
  return lesser(greater(x, low), high);
}

/// The index in [0, count) that `i` stands for on a periodic line.
KH_INLINE int wrapped(int i, int count) {
  if (i >= 0 && i < count) return i;
  const int remainder = i % count;
  return remainder < 0 ? remainder + count : remainder;
}

/// The coordinate in [0, period) that `x` stands for.
KH_INLINE double wrapped(double x, double period) {
  const double image = x - period * std::floor(x / period);
  return image >= 0.0 && image < period ? image : 0.0;  // round-off can land on either end
}

template <class Container>
Index size_of(const Container& container) {
  return static_cast<Index>(container.size());
}
template <class Container>
int count_of(const Container& container) {
  return static_cast<int>(container.size());
}

}  // namespace khamsin
