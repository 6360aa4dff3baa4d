// The gas as particles see it: arrays on this rank's patches, and interpolation in them.
#pragma once

#include "grids/locate.hpp"
#include "particles/forces.hpp"

namespace khamsin {

/// One for each block; empty where the rank has no patch. Halos must be filled, corners included.
struct CarrierPatch {
  /// Where each vector starts in `gradients`.
  static constexpr int vorticity = 0, pressure_gradient = 3, temperature_gradient = 6, gradient_count = 9;

  Layout layout;
  Node first;
  FieldsView primitives, gradients;
};

/// The N nodes along the span about a height z, as weights and the first node, which may be negative.
template <int N>
struct SpanStencil {
  int first;
  Weights<N> weights;

  KH_HOST_DEVICE explicit SpanStencil(double coordinate) : first(stencil_start<N>(coordinate, 0, true)), weights(lagrange_weights<N>(coordinate - first)) {}
};

template <int N>
class Interpolator {
 public:
  KH_HOST_DEVICE Interpolator(const Shape& shape, const CarrierPatch& patch, Vec2 coordinates, double span_coordinate)
      : layout_(patch.layout), span_(span_coordinate) {
    const Node first{stencil_start<N>(coordinates.x, shape.points[0], shape.periodic[0]),
                     stencil_start<N>(coordinates.y, shape.points[1], shape.periodic[1])};
    along_i_ = lagrange_weights<N>(coordinates.x - first.i);
    along_j_ = lagrange_weights<N>(coordinates.y - first.j);
    corner_ = layout_.index(first.i - patch.first.i, first.j - patch.first.j, 0);
  }

  KH_INLINE double operator()(FieldsView fields, int variable) const {
    const double* const corner = &fields(variable, corner_);
    const Index row = layout_.stride(0), column = layout_.nk;
    // The fastest index is summed last, so that its N values can ride in one vector.
    double partial[N] = {};
    if (column == 1) {
      KH_UNROLL
      for (int a = 0; a < N; ++a) add_run(along_i_[a], corner + a * row, partial);
      return weighted(along_j_, partial);
    }
    const bool wraps = span_.first < 0 || span_.first + N > layout_.nk;
    if (!wraps) {
      KH_UNROLL
      for (int a = 0; a < N; ++a) {
        KH_UNROLL
        for (int b = 0; b < N; ++b) add_run(along_i_[a] * along_j_[b], corner + a * row + b * column + span_.first, partial);
      }
      return weighted(span_.weights, partial);
    }
    double sum = 0;
    for (int c = 0; c < N; ++c) sum += span_.weights[c] * in_plane_at(corner + wrapped(span_.first + c, layout_.nk), row, column);
    return sum;
  }

  KH_INLINE Vec3 vector(FieldsView fields, int first) const {
    Vec3 result;
    for (int axis = 0; axis < 3; ++axis) result[axis] = (*this)(fields, first + axis);
    return result;
  }

 private:
  KH_INLINE static void add_run(double weight, const double* values, double (&partial)[N]) {
    KH_UNROLL
    for (int c = 0; c < N; ++c) partial[c] += weight * values[c];
  }

  KH_INLINE static double weighted(const Weights<N>& weights, const double (&values)[N]) {
    double sum = weights[0] * values[0];
    KH_UNROLL
    for (int c = 1; c < N; ++c) sum += weights[c] * values[c];
    return sum;
  }

  KH_INLINE double in_plane_at(const double* corner, Index row, Index column) const {
    double partial[N] = {};
    KH_UNROLL
    for (int a = 0; a < N; ++a) {
      KH_UNROLL
      for (int b = 0; b < N; ++b) partial[b] += along_i_[a] * corner[a * row + b * column];
    }
    return weighted(along_j_, partial);
  }

  Layout layout_;
  SpanStencil<N> span_;
  Weights<N> along_i_, along_j_;
  Index corner_;
};

/// Interpolates what the model needs. Without `Extras` that is never a gradient.
template <int N, bool Extras>
KH_INLINE Ambient sample_gas(const Shape& shape, const CarrierPatch& patch, const ParticleModel& model, Vec2 coordinates, double span_coordinate) {
  const Interpolator<N> at(shape, patch, coordinates, span_coordinate);
  Ambient ambient;
  ambient.state.velocity = at.vector(patch.primitives, 1);
  if (model.tracer) return ambient;
  ambient.state.density = at(patch.primitives, 0);
  ambient.state.temperature = at(patch.primitives, 4);
  if constexpr (Extras) {
    if (model.needs_vorticity()) ambient.vorticity = at.vector(patch.gradients, CarrierPatch::vorticity);
    if (model.pressure_gradient) ambient.pressure_gradient = at.vector(patch.gradients, CarrierPatch::pressure_gradient);
    if (model.thermophoresis) ambient.temperature_gradient = at.vector(patch.gradients, CarrierPatch::temperature_gradient);
  }
  return ambient;
}

}  // namespace khamsin
