// Optional units: with reference scales, a number may be written as "4 um" or "2690 kg/m3".
#pragma once

#include <optional>

#include "kernels/gas/scales.hpp"
#include "solver/input/keys/rule.hpp"
#include "solver/input/tree/entry.hpp"

namespace khamsin {

/// Nothing where a scale that it needs is missing.
std::optional<double> scale_of(Dimension dimension, const Scales& scales);

struct Unit {
  std::string_view name;
  Dimension dimension;
  double in_si, zero_in_si = 0;

  double to_si(double amount) const { return amount * in_si + zero_in_si; }
};

/// Null if there is none of that name.
const Unit* find_unit(std::string_view name);
/// The units of a dimension, as the reference page lists them.
std::vector<std::string> unit_names(Dimension dimension);

/// The entry's value, non-dimensional, if it is a number with a unit.
std::optional<double> value_with_unit(const Entry& entry, Dimension dimension, const Scales& scales);

}  // namespace khamsin
