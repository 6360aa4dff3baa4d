// The gas as particles see it: arrays on this rank's patches, and interpolation in them.
#pragma once

#include "grids/geometry/span.hpp"
#include "grids/search/locate.hpp"
#include "kernels/device/fields.hpp"
#include "kernels/device/simd.hpp"

namespace khamsin {

/// One for each block; empty where the rank has no patch. Halos must be filled, corners included.
struct CarrierPatch {
  /// Where each vector starts in `gradients`.
  static constexpr int vorticity = 0, pressure_gradient = 3, temperature_gradient = 6, gradient_count = 9;

  Layout layout;
  Node first;
  FieldsView primitives, gradients;

  /// Whether a square of nodes, from its lowest corner on, is all this rank's own.
  KH_INLINE bool holds(Node corner, int width) const {
    const int i = corner.i - first.i, j = corner.j - first.j;
    return i >= 0 && j >= 0 && i + width <= layout.ni && j + width <= layout.nj;
  }
};

/// The N nodes along the span about a height z, as weights and the first node, which may be negative if the
/// span is periodic.
template <int N>
struct SpanStencil {
  int first = 0;
  Weights<N> weights{{1.0}};

  SpanStencil() = default;
  KH_HOST_DEVICE SpanStencil(const SpanView<Memory::device>& span, double z) {
    const double coordinate = span.coordinate<N>(z);
    first = stencil_start<N>(coordinate, span.points, !span.is_bounded());
    weights = lagrange_weights<N>(coordinate - first);
  }
};

template <int N>
class Interpolator {
 public:
  KH_HOST_DEVICE Interpolator(const Shape& shape, const CarrierPatch& patch, Vec2 coordinates,
                              const SpanView<Memory::device>& span, double z)
      : layout_(patch.layout), span_(span), z_(z) {
    const Node first{stencil_start<N>(coordinates.x, shape.points[0], shape.periodic[0]),
                     stencil_start<N>(coordinates.y, shape.points[1], shape.periodic[1])};
    along_i_ = lagrange_weights<N>(coordinates.x - first.i);
    along_j_ = lagrange_weights<N>(coordinates.y - first.j);
    corner_ = layout_.index(first.i - patch.first.i, first.j - patch.first.j, 0);
  }

  /// The first `Count` of the fields.
  template <int Count>
  KH_INLINE Values<Count> interpolate(FieldsView fields) const {
    const double* const corner = &fields(0, corner_);
    const Index row = layout_.stride(0), column = layout_.nk;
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
    const SpanStencil<N> span(span_, z_);
    if (span.first < 0 || span.first + N > layout_.nk) return across_span_end<Count>(fields, span);
    KH_UNROLL
    for (int n = 0; n < Count; ++n)  // what the next cell's particles are the first to read
      prefetch_address(corner + (N - 1) * row + N * column + span.first + n * fields.stride);
    for (int a = 0; a < N; ++a) {
      KH_UNROLL
      for (int b = 0; b < N; ++b)
        add_runs(along_i_[a] * along_j_[b], corner + a * row + b * column + span.first);
    }
    return weighted<Count>(span.weights, sums);
  }

 private:
  template <int Count>
  KH_INLINE static Values<Count> weighted(const Weights<N>& weights, const WeightedSums<N> (&sums)[Count]) {
    Values<Count> result{};
    KH_UNROLL
    for (int n = 0; n < Count; ++n) {
      KH_UNROLL
      for (int c = 0; c < N; ++c) result.value[n] += weights[c] * sums[n].lane[c];
    }
    return result;
  }

  template <int Count>
  KH_INLINE Values<Count> across_span_end(FieldsView fields, const SpanStencil<N>& span) const {
    Values<Count> result{};
    for (int c = 0; c < N; ++c) {
      const Index plane = corner_ + wrapped(span.first + c, layout_.nk);
      for (int a = 0; a < N; ++a) {
        KH_UNROLL
        for (int b = 0; b < N; ++b) {
          const double weight = span.weights[c] * along_i_[a] * along_j_[b];
          KH_UNROLL
          for (int n = 0; n < Count; ++n)
            result.value[n] += weight * fields(n, plane + a * layout_.stride(0) + b * layout_.stride(1));
        }
      }
    }
    return result;
  }

  Layout layout_;
  const SpanView<Memory::device>& span_;
  double z_;
  Weights<N> along_i_, along_j_;
  Index corner_;
};

}  // namespace khamsin
