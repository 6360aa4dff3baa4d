// The periodic images of the domain, which the first block's periodic sides define.
#pragma once

#include "grids/geometry/block.hpp"
#include "grids/geometry/box_tree.hpp"

namespace khamsin {

struct Periodicity {
  Vec2 origin;
  Vec2 period[2];  ///< zero where the domain is not periodic
  Vec2 dual[2];    ///< dot(dual, offset) counts periods

  static Periodicity of(const Block& first);

  /// The image of a position within one period of the origin.
  KH_INLINE Vec2 reduce(Vec2 position) const {
    for (int axis = 0; axis < 2; ++axis) {
      position -= std::floor(dot(dual[axis], position - origin)) * period[axis];
      // Round-off can carry a position from just before the near side on to the far side.
      if (dot(dual[axis], position - origin) >= 1.0) position -= period[axis];
    }
    return position;
  }

  /// The whole periods that come nearest to an offset.
  KH_INLINE Vec2 nearest_shift(Vec2 offset) const {
    return std::rint(dot(dual[0], offset)) * period[0] + std::rint(dot(dual[1], offset)) * period[1];
  }

  /// Every shift of at most so many of each period, the shortest first.
  std::vector<Vec2> shifts_up_to(Node most) const;
  /// Every shift that brings `moving` into touch with `fixed`, the shortest first.
  std::vector<Vec2> shifts(const Box& moving, const Box& fixed) const;
};

}  // namespace khamsin
