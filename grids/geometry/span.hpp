// The direction z, along which every block is extruded. It is periodic and even, or has two ends.
#pragma once

#include <vector>

#include "kernels/device/buffer.hpp"
#include "kernels/math/lagrange.hpp"
#include "kernels/schemes/compact_scheme.hpp"

namespace khamsin {

/// Finds the cell and the continuous index of a height.
template <Memory Space>
struct SpanView {
  double length = 1, over_dz = 1;
  int points = 1;
  View<const double, Space> heights;  ///< empty if periodic
  View<const int, Space> cell_of_bin;
  double lowest = 0, highest = 1;  ///< of a bounded span. They lie just beyond an open end
  bool is_averaged = true;

  KH_INLINE bool is_periodic() const { return heights.size == 0; }
  /// The same position within the span.
  KH_INLINE double wrap(double z) const {
    return is_periodic() ? wrapped(z, length) : clamped(z, lowest, highest);
  }
  /// Whether a height has passed an open end.
  KH_INLINE bool is_beyond_end(double z) const {
    return (z < 0 && lowest < 0) || (z > length && highest > length);
  }

  /// The height must lie within the span.
  KH_INLINE int cell(double z) const {
    if (is_periodic()) return lesser(static_cast<int>(z * over_dz), points - 1);
    int k = cell_of_bin[static_cast<Index>(z / length * static_cast<double>(cell_of_bin.size - 1))];
    while (k < points - 2 && z >= heights[k + 1]) ++k;  // a bin seldom holds more than one point
    return k;
  }

  /// The continuous index. As in the plane, it inverts the stencil that interpolates the gas, which so keeps
  /// its order on a stretched span.
  template <int N>
  KH_INLINE double coordinate(double z) const {
    if (is_periodic()) return z * over_dz;
    const int k = cell(z);
    double x = k + (z - heights[k]) / (heights[k + 1] - heights[k]);
    const int first = stencil_start<N>(x, points, false);
    for (int iteration = 0; N > 2 && iteration < 3; ++iteration) {
      Weights<N> weights, slopes;
      lagrange_weights(x - first, weights, slopes);
      double excess = 0, slope = 0;
      KH_UNROLL
      for (int n = 0; n < N; ++n) {
        excess += weights[n] * (heights[first + n] - z);
        slope += slopes[n] * (heights[first + n] - z);
      }
      x = clamped(x - excess / slope, 1.0 * k, k + 1.0);
    }
    return x;
  }
};

struct Span {
  double length = 1;
  int points = 1;
  // These are empty if it is periodic.
  std::vector<double> heights = {};
  std::vector<double> spacings = {};  ///< dz/dk, by the gas's own derivative
  std::vector<int> cell_of_bin = {};  ///< at the start of each of many equal parts of the length
  bool is_open[2] = {};               ///< at the front and at the back
  bool is_warped = false;

  /// The heights rise from 0.
  static Span bounded(std::vector<double> heights, Closure closure = Closure::stable);

  bool is_periodic() const { return heights.empty(); }
  int cells() const { return is_periodic() ? points : points - 1; }
  /// Whether statistics are averaged along it, and not kept for each of its points.
  bool is_averaged() const { return is_periodic() && !is_warped; }
  int distinct_planes() const { return is_averaged() ? 1 : points; }
  double height(int k) const { return is_periodic() ? k * (length / points) : heights[k]; }
  double spacing(int k) const { return is_periodic() ? length / points : spacings[k]; }
  double smallest_spacing() const;
  double largest_spacing() const;
  std::vector<double> all_heights() const;
  /// Of the cell from k to the next point.
  double cell_depth(int k) const { return is_periodic() ? spacing(k) : heights[k + 1] - heights[k]; }
  /// The length that a point stands for in an integral.
  double weight(int k) const;
  /// Of all the weights. On a stretched span it differs from the length by the truncation error.
  double total_weight() const;
  SpanView<Memory::host> view() const {
    const double beyond = 1e-9 * length;
    return {length,
            1 / smallest_spacing(),
            points,
            view_of(heights),
            view_of(cell_of_bin),
            is_open[0] ? -beyond : 0,
            length + (is_open[1] ? beyond : 0),
            is_averaged()};
  }
};

}  // namespace khamsin
