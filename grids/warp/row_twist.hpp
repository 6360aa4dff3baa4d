// The shift along x and y that takes a row's extruded blades to the real ones, as a cubic B-spline.
#pragma once

#include "kernels/math/lagrange.hpp"
#include "kernels/math/vector.hpp"

namespace khamsin {

/// Of the four coefficients that count at the fraction `t` of a cell.
KH_INLINE void b_spline_weights(double t, Weights<4>& weights, Weights<4>& slopes) {
  const double s = 1.0 - t;
  weights = {{s * s * s / 6, (4.0 - t * t * (6.0 - 3.0 * t)) / 6, (4.0 - s * s * (6.0 - 3.0 * s)) / 6,
              t * t * t / 6}};
  slopes = {{-0.5 * s * s, t * (1.5 * t - 2.0), s * (2.0 - 1.5 * s), 0.5 * t * t}};
}

struct Twist {
  Vec2 shift, by_x, by_y, by_z;
};

/// Even cells. Along y they fill one pitch and repeat, and along z the span. Beyond them along x there is no
/// shift.
struct TwistLattice {
  double first_x = 0;
  Vec3 per_length;
  int cells[3] = {};

  double last_x() const { return first_x + cells[0] / per_length.x; }
  /// Coefficient n along an axis belongs to the node n - 1.
  KH_INLINE int count(int axis) const { return cells[axis] + (axis == 1 ? 0 : 3); }
  KH_INLINE Index index(int i, int j, int k) const {
    return (Index{i} * count(1) + wrapped(j, count(1))) * count(2) + k;
  }

  KH_INLINE Twist at(const Vec2* coefficients, Vec3 position) const {
    const Vec3 place{(position.x - first_x) * per_length.x,
                     wrapped(position.y * per_length.y, 1.0 * cells[1]), position.z * per_length.z};
    if (!(place.x > 0 && place.x < cells[0])) return {};
    int first[3];
    Weights<4> weights[3], slopes[3];
    KH_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      first[axis] = static_cast<int>(clamped(place[axis], 0.0, cells[axis] - 1.0));
      b_spline_weights(place[axis] - first[axis], weights[axis], slopes[axis]);
    }
    Twist twist;
    for (int n = 0; n < 16; ++n) {
      const int a = n / 4, b = n % 4;
      const Vec2* const column = coefficients + index(first[0] + a, first[1] + b, first[2]);
      Vec2 value, by_z;
      KH_UNROLL
      for (int c = 0; c < 4; ++c) {
        value += weights[2][c] * column[c];
        by_z += slopes[2][c] * column[c];
      }
      twist.shift += weights[0][a] * weights[1][b] * value;
      twist.by_x += per_length.x * slopes[0][a] * weights[1][b] * value;
      twist.by_y += per_length.y * weights[0][a] * slopes[1][b] * value;
      twist.by_z += per_length.z * weights[0][a] * weights[1][b] * by_z;
    }
    return twist;
  }
};

}  // namespace khamsin
