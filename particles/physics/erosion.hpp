#pragma once

#include "kernels/device/portability.hpp"

namespace khamsin {

/// Finnie's (1960) cutting wear of a ductile wall.
struct Finnie {
  double flow_stress, wall_density;
  double force_ratio = 2, depth_ratio = 2;

  /// Mass worn off per mass that hits. The angle is from the wall.
  double operator()(double speed, double angle) const {
    const bool leaves_cutting = std::tan(angle) <= force_ratio / 6;
    const double cut = leaves_cutting ? std::sin(2 * angle) - 6 / force_ratio * square(std::sin(angle))
                                      : force_ratio / 6 * square(std::cos(angle));
    return wall_density * speed * speed * cut / (flow_stress * depth_ratio * force_ratio);
  }
};

}  // namespace khamsin
