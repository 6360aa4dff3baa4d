// The mass that is worn off a wall, per mass that hits it. Angles are from the wall.
#pragma once

#include "kernels/portability/portability.hpp"

namespace khamsin {

/// Finnie's (1960) cutting wear of a ductile wall.
struct Finnie {
  double flow_stress, wall_density;
  double force_ratio = 2, depth_ratio = 2;

  double operator()(double speed, double angle) const {
    const bool leaves_cutting = std::tan(angle) <= force_ratio / 6;
    const double cut = leaves_cutting ? std::sin(2 * angle) - 6 / force_ratio * square(std::sin(angle))
                                      : force_ratio / 6 * square(std::cos(angle));
    return wall_density * speed * speed * cut / (flow_stress * depth_ratio * force_ratio);
  }
};

// These two fits are in SI units, and hold at room temperature.
inline constexpr double fastest_fitted_hit = 200;

/// Oka, Okamura and Yoshida (2005), for quartz.
struct Oka {
  double vickers_hardness, wall_density;

  double operator()(double speed, double angle, double diameter) const {
    const double hardness = vickers_hardness / 1e9, sine = std::sin(angle);
    const double head_on = 65e-9 * std::pow(hardness, -0.12) *
                           std::pow(speed / 104, 2.3 * std::pow(hardness, 0.038)) *
                           std::pow(diameter / 326e-6, 0.19);
    return wall_density * head_on * std::pow(sine, 0.71 * std::pow(hardness, 0.14)) *
           std::pow(1 + hardness * (1 - sine), 2.4 * std::pow(hardness, -0.94));
  }
};

/// DNV's recommended practice O501 (2015), for sand.
struct Dnv {
  static constexpr double smallest_diameter = 20e-6, largest_diameter = 5e-3;

  double constant, exponent;
  bool is_brittle = false;

  double operator()(double speed, double angle) const {
    const double sine = std::sin(angle);
    const double by_angle =
        is_brittle ? 2 * angle / pi
                   : 0.6 * std::pow(sine + 7.2 * (sine - sine * sine), 0.6) * -std::expm1(-20 * angle);
    return constant * std::pow(speed, exponent) * by_angle;
  }
};

}  // namespace khamsin
