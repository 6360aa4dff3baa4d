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

std::vector<Vec2> Periodicity::shifts_up_to(Node most) const {
  std::vector<Vec2> result;
  for (int a = -most.i; a <= most.i; ++a) {
    for (int b = -most.j; b <= most.j; ++b) result.push_back(a * period[0] + b * period[1]);
  }
  std::stable_sort(result.begin(), result.end(), [](Vec2 a, Vec2 b) { return norm(a) < norm(b); });
  return result;
}

std::vector<Vec2> Periodicity::shifts(const Box& moving, const Box& fixed) const {
  Box both = moving;
  both.include(fixed);
  const auto most = [&](int axis) {
    return static_cast<int>(
        std::ceil(std::abs(dual[axis].x) * both.size().x + std::abs(dual[axis].y) * both.size().y));
  };
  std::vector<Vec2> result = shifts_up_to({most(0), most(1)});
  std::erase_if(result, [&](Vec2 shift) { return !moving.moved(shift).touches(fixed); });
  return result;
}

}  // namespace khamsin
