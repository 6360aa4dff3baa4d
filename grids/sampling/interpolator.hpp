// Lagrange interpolation in the arrays of a patch.
#pragma once

#include "grids/sampling/locator.hpp"
#include "kernels/portability/simd.hpp"

namespace khamsin {

/// The N nodes along the span about a height z, as weights and the first node, which may be negative if the
/// span is periodic.
template <int N>
struct SpanStencil {
  int first = 0;
  Weights<N> weights{{1.0}};

  SpanStencil() = default;
  KH_INLINE SpanStencil(const SpanView<Memory::device>& span, double z) {
    const double coordinate = span.coordinate<N>(z);
    first = stencil_start<N>(coordinate, span.points, span.is_periodic());
    weights = lagrange_weights<N>(coordinate - first);
  }
};

template <int N>
class Interpolator {
 public:
  KH_INLINE Interpolator(const Shape& shape, const PatchExtent& patch, Vec2 coordinates,
                         const SpanView<Memory::device>& span, double z)
      : row_(patch.layout.stride(0)), nk_(patch.layout.nk) {
    if (nk_ > 1) span_ = {span, z};
    const Node first = stencil_corner<N>(shape, coordinates);
    along_i_ = lagrange_weights<N>(coordinates.x - first.i);
    along_j_ = lagrange_weights<N>(coordinates.y - first.j);
    corner_ = patch.layout.index(first.i - patch.first.i, first.j - patch.first.j, 0);
  }

  /// The first `Count` of the fields.
  template <int Count>
  KH_INLINE Values<Count> interpolate(FieldsView fields) const {
    const double* const corner = &fields(0, corner_);
    const Index row = row_, column = nk_;
    // The fastest index is summed last, so that its N values can ride in one vector.
    WeightedSums<N> sums[Count];
    const auto add_runs = [&](double weight, const double* first) {
      KH_UNROLL
      for (int n = 0; n < Count; ++n) sums[n].add(weight, first + n * fields.stride);
    };
    if (column == 1) {
      KH_UNROLL
      for (int a = 0; a < N; ++a) add_runs(along_i_[a], corner + a * row);
      return weighted<Count>(along_j_, sums);
    }
    // A GPU has no vectors to gain from, and its warps would mostly have to take both paths.
    if constexpr (has_vectors) {
      if (span_.first >= 0 && span_.first + N <= nk_) {
        // What the particles of the next column are the first to read.
        for (int a = 0; a < N; ++a) {
          KH_UNROLL
          for (int n = 0; n < Count; ++n)
            prefetch_address(corner + a * row + N * column + span_.first + n * fields.stride);
        }
        for (int a = 0; a < N; ++a) {
          KH_UNROLL
          for (int b = 0; b < N; ++b)
            add_runs(along_i_[a] * along_j_[b], corner + a * row + b * column + span_.first);
        }
        return weighted<Count>(span_.weights, sums);
      }
    }
    return layer_by_layer<Count>(fields, span_);
  }

 private:
  template <int Count>
  KH_INLINE static Values<Count> weighted(const Weights<N>& weights, const WeightedSums<N> (&sums)[Count]) {
    Values<Count> result{};
    KH_UNROLL
    for (int n = 0; n < Count; ++n) result.value[n] = sums[n].total(weights.value);
    return result;
  }

  template <int Count>
  KH_INLINE Values<Count> layer_by_layer(FieldsView fields, const SpanStencil<N>& span) const {
    Values<Count> result{};
    KH_UNROLL
    for (int c = 0; c < N; ++c) {
      const Index plane = corner_ + wrapped(span.first + c, nk_);
      KH_UNROLL
      for (int a = 0; a < N; ++a) {
        KH_UNROLL
        for (int b = 0; b < N; ++b) {
          const double weight = span.weights[c] * along_i_[a] * along_j_[b];
          KH_UNROLL
          for (int n = 0; n < Count; ++n) result.value[n] += weight * fields(n, plane + a * row_ + b * nk_);
        }
      }
    }
    return result;
  }

  Index row_;
  int nk_;
  SpanStencil<N> span_;
  Weights<N> along_i_, along_j_;
  Index corner_;
};

}  // namespace khamsin
