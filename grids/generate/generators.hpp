// Blocks from a few numbers.
#pragma once

#include <functional>

#include "grids/geometry/block.hpp"

namespace khamsin {

/// Maps evenly spaced values in [0, 1] to the points' positions in [0, 1]. An empty one leaves them even.
using Stretching = std::function<double(double)>;

/// Cells grow by a constant ratio from a first one that is `fraction` of the whole.
Stretching geometric_stretching(int cells, double fraction);
/// A hyperbolic tangent, with the first and the last cell each `fraction` of the whole.
Stretching two_sided_stretching(int cells, double fraction);
Stretching reversed(const Stretching& stretching);

struct BoxDirection {
  double low = 0, high = 1;
  int points = 0;
  bool periodic = false;
  Stretching stretching = {};
};

std::vector<double> coordinates_of(const BoxDirection& along);

Block make_box(const BoxDirection& x, const BoxDirection& y);

/// i runs anticlockwise from the +x axis, and j outward.
Block make_annulus(Vec2 centre, double inner_radius, double outer_radius, int around, int outward,
                   const Stretching& stretching = {});

}  // namespace khamsin
