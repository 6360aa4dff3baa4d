// A grid's mapping from coordinates to positions, by Lagrange interpolation on N by N nodes.
#pragma once

#include "kernels/math/lagrange.hpp"
#include "kernels/math/vector.hpp"

namespace khamsin {

struct Mapping {
  Vec2 position, along_i, along_j;

  /// One step of Newton's method, as a change of the coordinates.
  KH_INLINE Vec2 step_to(Vec2 target) const {
    const Vec2 miss = target - position;
    return (1 / cross(along_i, along_j)) * Vec2{cross(miss, along_j), cross(along_i, miss)};
  }
};

/// The coordinates count from the stencil's first node, at which `row` starts.
template <int N>
KH_INLINE Mapping map_in_stencil(const Vec2* row, int pitch, Vec2 coordinates) {
  Weights<N> weight_i, slope_i, weight_j, slope_j;
  lagrange_weights(coordinates.x, weight_i, slope_i);
  lagrange_weights(coordinates.y, weight_j, slope_j);
  Mapping mapping;
  KH_UNROLL
  for (int a = 0; a < N; ++a, row += pitch) {
    Vec2 value = weight_j[0] * row[0], slope = slope_j[0] * row[0];
    KH_UNROLL
    for (int b = 1; b < N; ++b) {
      value += weight_j[b] * row[b];
      slope += slope_j[b] * row[b];
    }
    mapping.position += weight_i[a] * value;
    mapping.along_i += slope_i[a] * value;
    mapping.along_j += weight_i[a] * slope;
  }
  return mapping;
}

#ifndef __CUDACC__

/// Two nodes fill a CPU's vector.
template <>
KH_INLINE Mapping map_in_stencil<4>(const Vec2* row, int pitch, Vec2 coordinates) {
  const CubicWeights<0, 1, 2, 3> along_i(coordinates.x);
  const CubicWeights<0, 0, 1, 1> low(coordinates.y);
  const CubicWeights<2, 2, 3, 3> high(coordinates.y);
  Quad values[2] = {}, slopes[2] = {};
  KH_UNROLL
  for (int a = 0; a < 4; ++a, row += pitch) {
    KH_UNROLL
    for (Index half = 0; half < 2; ++half) {
      const Quad nodes = load_quad(&row[2 * half].x);
      values[half] += along_i.weights[a] * nodes;
      slopes[half] += along_i.slopes[a] * nodes;
    }
  }
  const auto total = [](Quad terms) {
    const Pair sum = sum_of_halves(terms);
    return Vec2{sum[0], sum[1]};
  };
  return {total(low.weights * values[0] + high.weights * values[1]),
          total(low.weights * slopes[0] + high.weights * slopes[1]),
          total(low.slopes * values[0] + high.slopes * values[1])};
}

#endif

}  // namespace khamsin
