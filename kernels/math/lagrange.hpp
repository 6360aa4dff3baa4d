// Lagrange interpolation on N equally spaced nodes, numbered from 0.
#pragma once

#include <bit>

#include "kernels/math/values.hpp"
#include "kernels/portability/simd.hpp"

namespace khamsin {

template <int N>
using Weights = Values<N>;

/// One over the product of (node - other) over all other nodes.
template <int N>
KH_INLINE constexpr double lagrange_scale(int node) {
  double product = 1.0;
  for (int other = 0; other < N; ++other) product *= other == node ? 1 : node - other;
  return 1.0 / product;
}

/// The nodes' weights in the value, and in the slope, at `x`.
template <int N>
KH_INLINE void lagrange_weights(double x, Weights<N>& weights, Weights<N>& slopes) {
  KH_UNROLL
  for (int node = 0; node < N; ++node) {
    const int leading = node == 0 ? 1 : 0;
    double product = x - leading, slope = 1.0;
    KH_UNROLL
    for (int other = 1; other < N; ++other) {
      if (other == node || other == leading) continue;
      slope = slope * (x - other) + product;
      product *= x - other;
    }
    weights.value[node] = product * lagrange_scale<N>(node);
    slopes.value[node] = slope * lagrange_scale<N>(node);
  }
}

#ifndef __CUDACC__

/// The cubic's weights and slopes for the listed nodes, side by side in a CPU's vector.
template <int... Node>
struct CubicWeights {
  Quad weights, slopes;

  KH_INLINE explicit CubicWeights(double x) {
    const Quad first = x - Quad{(Node > 0 ? 0.0 : 1.0)...}, second = x - Quad{(Node > 1 ? 1.0 : 2.0)...},
               third = x - Quad{(Node > 2 ? 2.0 : 3.0)...};
    constexpr Quad scale{lagrange_scale<4>(Node)...};
    weights = first * second * third * scale;
    slopes = (first * second + (first + second) * third) * scale;
  }
};

#endif

template <int N>
KH_INLINE Weights<N> lagrange_weights(double x) {
  Weights<N> weights{{1.0}}, slopes;
  if constexpr (N > 1) lagrange_weights(x, weights, slopes);
  return weights;
}

#ifndef __CUDACC__

template <>
KH_INLINE Weights<4> lagrange_weights<4>(double x) {
  return std::bit_cast<Weights<4>>(CubicWeights<0, 1, 2, 3>(x).weights);
}

#endif

/// The first of the N nodes centred on `x`, moved inward where an open line of `count` nodes ends.
template <int N>
KH_INLINE int stencil_start(double x, int count, bool periodic) {
  const int centred = static_cast<int>(std::floor(N % 2 == 0 ? x : x + 0.5)) - (N - 1) / 2;
  return periodic ? centred : clamped(centred, 0, count - N);
}

/// A node's weight in the integral of the cubic interpolant along an open line.
KH_INLINE double line_weight(int index, int points) {
  const auto excess = [](int depth) {
    return depth == 0 ? -16.0 : depth == 1 ? 7.0 : depth == 2 ? -4.0 : depth == 3 ? 1.0 : 0.0;
  };
  return 1 + (excess(index) + excess(points - 1 - index)) / 24;
}

}  // namespace khamsin
