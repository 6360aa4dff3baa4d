// The six distinct entries of a symmetric tensor.
#pragma once

#include "kernels/math/vector.hpp"

namespace khamsin {

/// Products of two components, in the order uu, vv, ww, uv, uw, vw.
inline constexpr int pairs = 6;
inline constexpr const char* pair_names[pairs] = {"uu", "vv", "ww", "uv", "uw", "vw"};

KH_INLINE double product_of(Vec3 v, int pair) {
  return pair < 3 ? v[pair] * v[pair] : pair == 3 ? v.x * v.y : pair == 4 ? v.x * v.z : v.y * v.z;
}

/// An entry of the tensor a b + b a.
KH_INLINE double symmetric_product(Vec3 a, Vec3 b, int pair) {
  const int row = pair < 3 ? pair : pair == 5 ? 1 : 0, column = pair < 3 ? pair : pair == 3 ? 1 : 2;
  return a[row] * b[column] + a[column] * b[row];
}

/// One row of a tensor.
KH_INLINE Vec3 row_of(const double* tensor, int row) {
  return {tensor[row == 0 ? 0 : 2 + row], tensor[row == 1 ? 1 : 3 + row], tensor[row == 2 ? 2 : 4 + row]};
}

}  // namespace khamsin
