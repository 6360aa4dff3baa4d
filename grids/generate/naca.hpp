// Blade sections from their parameters, with the chord from (0, 0) to (1, 0).
#pragma once

#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

/// `digits` is the designation as a number: 2412, or 12 for the NACA 0012.
std::vector<Vec2> naca_four_digit(int digits);

/// The same for five digits, such as 23012. The second must be from 1 to 5, or from 2 if the third is 1 and
/// so asks for a reflexed mean line.
std::vector<Vec2> naca_five_digit(int digits);

struct Naca65 {
  double thickness = 0.1;      ///< over the chord
  double camber = 0;           ///< degrees that a circular-arc mean line turns
  double lift = 0;             ///< or the design lift coefficient of the a = 1 mean line
  double trailing_radius = 0;  ///< the section is thickened aft to end at least this thick
};

std::vector<Vec2> naca_65(const Naca65& blade);

}  // namespace khamsin
