#include "grids/geometry/periodicity.hpp"

#include <algorithm>

namespace khamsin {

Periodicity Periodicity::of(const Block& first) {
  Periodicity periodicity{first.nodes[0], {first.period[0], first.period[1]}, {}};
  for (int axis = 0; axis < 2; ++axis) {
    const Vec2 own = first.period[axis], other = first.period[1 - axis];
    if (norm(own) == 0) continue;
    const Vec2 direction = norm(other) > 0 ? left_of(other) : own;
    periodicity.dual[axis] = (1 / dot(direction, own)) * direction;
  }
  return periodicity;
}

std::vector<Vec2> Periodicity::shifts(const Box& moving, const Box& fixed) const {
  Box both = moving;
  both.include(fixed);
  const auto most = [&](int axis) {
    return static_cast<int>(
        std::ceil(std::abs(dual[axis].x) * both.size().x + std::abs(dual[axis].y) * both.size().y));
  };
  std::vector<Vec2> result;
  for (int a = -most(0); a <= most(0); ++a) {
    for (int b = -most(1); b <= most(1); ++b) {
      const Vec2 shift = a * period[0] + b * period[1];
      if (moving.moved(shift).touches(fixed)) result.push_back(shift);
    }
  }
  std::stable_sort(result.begin(), result.end(), [](Vec2 a, Vec2 b) { return norm(a) < norm(b); });
  return result;
}

}  // namespace khamsin
