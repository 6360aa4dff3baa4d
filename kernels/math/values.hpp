// A few numbers in registers, and their moves from and to arrays that lie a stride apart.
#pragma once

#include "kernels/portability/portability.hpp"

namespace khamsin {

template <int N>
struct Values {
  static constexpr int size = N;
  double value[N];

  KH_INLINE double operator[](int n) const { return value[n]; }
  KH_INLINE friend Values operator+(Values a, const Values& b) {
    KH_UNROLL
    for (int n = 0; n < N; ++n) a.value[n] += b[n];
    return a;
  }
};

template <int N, class Real>
KH_INLINE Values<N> load_values(const Real* first, Index stride) {
  Values<N> values{};
  KH_UNROLL
  for (int n = 0; n < N; ++n) values.value[n] = first[n * stride];
  return values;
}

template <int N, class Real>
KH_INLINE void store_values(Real* first, Index stride, const Values<N>& values) {
  KH_UNROLL
  for (int n = 0; n < N; ++n) first[n * stride] = static_cast<Real>(values[n]);
}

/// A CPU writes the old values back, as its masked stores are slow. A GPU need not read them.
template <int N>
KH_INLINE void store_values_if(bool condition, double* first, Index stride, const Values<N>& values) {
#ifdef __CUDA_ARCH__
  if (condition) store_values(first, stride, values);
#else
  Values<N> kept = load_values<N>(first, stride);
  KH_UNROLL
  for (int n = 0; n < N; ++n) kept.value[n] = condition ? values[n] : kept[n];
  store_values(first, stride, kept);
#endif
}

}  // namespace khamsin
