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

}  // namespace khamsin
