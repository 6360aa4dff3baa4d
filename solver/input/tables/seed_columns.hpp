// What the headings of a seed file's columns mean, as people and their programs write them.
#pragma once

#include "solver/input/keys/units.hpp"

namespace khamsin {

/// Vectors take three numbers each.
struct SeedQuantity {
  static constexpr int position = 0, velocity = 3, spin = 6, diameter = 9, temperature = 10, count = 11;
  static constexpr const char* names[count] = {"x",      "y",      "z",      "u",        "v",          "w",
                                               "spin_x", "spin_y", "spin_z", "diameter", "temperature"};

  static Dimension dimension(int quantity);
};

struct SeedColumn {
  std::string heading;
  int quantity = -1;  ///< -1 if it is none that a seed has
  std::string unit;   ///< empty for a non-dimensional value
};

SeedColumn parse_heading(const std::string& heading);
/// Without its brackets; empty for the ways of saying that there is none.
std::string bare_unit(std::string_view text);

}  // namespace khamsin
