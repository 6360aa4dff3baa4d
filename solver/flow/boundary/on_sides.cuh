// Loops over the points of a patch's sides. A body has `fields` and a `side`, says whether it `applies` to
// that, and is called with each point and its number.
#pragma once

#include "kernels/device/launch.cuh"
#include "solver/flow/boundary/boundary.hpp"

namespace khamsin {

template <class Body>
struct OnSide {
  Body body;

  Index size() const { return body.side.points.size(); }
  KH_INLINE void operator()(Index n) const { body(body.side.points.point(n), n); }
};

/// Opposite sides share no point, so they go together. Where others meet, the later direction has the last
/// word.
template <class Body>
void apply_to_sides(const std::vector<Boundary>& sides, Body body, std::optional<IndexRange> planes = {}) {
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<OnSide<Body>> opposite;
    for (const Boundary& side : sides) {
      body.side = side.view();
      if (planes) body.side.points = body.side.points.within(*planes, body.fields.layout.ni);
      if (normal_axis(side.side()) == axis && body.side.points.size() > 0 && body.applies())
        opposite.push_back({body});
    }
    for_each_joined(opposite);
  }
}

}  // namespace khamsin
