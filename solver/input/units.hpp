// Optional units: with reference scales, a number may be written as "4 um" or "2690 kg/m3".
#pragma once

#include "solver/input/entry.hpp"
#include "solver/input/rule.hpp"

namespace khamsin {

/// In SI units; 0 where the case gives none.
struct Scales {
  double length = 0, density = 0, velocity = 0;
};

/// The entry's value, non-dimensional.
double evaluate_quantity(const Entry& entry, Dimension dimension, const Scales& scales);

/// The units of a dimension, as the reference page lists them.
std::vector<std::string> unit_names(Dimension dimension);

}  // namespace khamsin
