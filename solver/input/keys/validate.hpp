#pragma once

#include "solver/input/keys/units.hpp"

namespace khamsin {

struct Validation {
  std::filesystem::path folder;  ///< that paths are relative to
  Scales scales;
};

/// Checks an entry against its rule. Fills in defaults, numbers and paths, and spells out bare types.
void validate(Entry& entry, const Rule& rule, const Validation& context);

}  // namespace khamsin
