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
  Interpolator() = default;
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
    if constexpr (has_vectors) {
      if (nk_ == 1 || nk_ >= N) return from_runs<Count>(fields);
    }
    Values<Count> result{};
    KH_UNROLL
    for (int m = 0; m < N; ++m) result = result + part<Count>(fields, m);
    return result;
  }

  /// What the stencil's m-th layer across the fastest index adds to that.
  template <int Count>
  KH_INLINE Values<Count> part(FieldsView fields, int m) const {
    double weight = 0;  // picked without an index, which would keep the weights out of registers
    KH_UNROLL
    for (int n = 0; n < N; ++n) weight = n != m ? weight : nk_ == 1 ? along_j_[n] : span_.weights[n];
    const Index layer = corner_ + (nk_ == 1 ? m : wrapped(span_.first + m, nk_));
    Values<Count> result{};
    KH_UNROLL
    for (int b = 0; b < N; ++b) {
      if (b > 0 && nk_ == 1) break;
      KH_UNROLL
      for (int a = 0; a < N; ++a) {
        const double own = (nk_ == 1 ? weight : weight * along_j_[b]) * along_i_[a];
        KH_UNROLL
        for (int n = 0; n < Count; ++n) result.value[n] += own * fields(n, layer + a * row_ + b * Index{nk_});
      }
    }
    return result;
  }

 private:
  /// The fastest index is summed last, so that its N values can ride in one vector.
  template <int Count>
  KH_INLINE Values<Count> from_runs(FieldsView fields) const {
    if (nk_ == 1) return sum_runs<Count, 1>(fields, 0, along_j_);
    const int first = wrapped(span_.first, nk_), beyond = first + N - nk_;
    if (beyond <= 0) return sum_runs<Count, N>(fields, first, span_.weights);
    // The stencil wraps round, so it takes a run at each end of the span.
    Weights<N> of_last{}, of_first{};
    for (int c = 0; c < N - beyond; ++c) of_last.value[c + beyond] = span_.weights[c];
    for (int c = 0; c < beyond; ++c) of_first.value[c] = span_.weights[c + N - beyond];
    return sum_runs<Count, N>(fields, nk_ - N, of_last) + sum_runs<Count, N>(fields, 0, of_first);
  }

  template <int Count, int Columns>
  KH_INLINE Values<Count> sum_runs(FieldsView fields, int first, const Weights<N>& along_runs) const {
    WeightedSums<N> sums[Count];
    for (int a = 0; a < N; ++a) {
      KH_UNROLL
      for (int b = 0; b < Columns; ++b) {
        const double weight = Columns == 1 ? along_i_[a] : along_i_[a] * along_j_[b];
        const double* const run = &fields(0, corner_ + first) + a * row_ + b * Index{nk_};
        KH_UNROLL
        for (int n = 0; n < Count; ++n) sums[n].add(weight, run + n * fields.stride);
      }
    }
    Values<Count> result{};
    KH_UNROLL
    for (int n = 0; n < Count; ++n) result.value[n] = sums[n].total(along_runs.value);
    return result;
  }

  Index row_ = 0;
  int nk_ = 1;
  SpanStencil<N> span_;
  Weights<N> along_i_, along_j_;
  Index corner_ = 0;
};

}  // namespace khamsin
