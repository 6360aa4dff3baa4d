#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "particles/groups/seed.hpp"
#include "solver/input/keys/units.hpp"

namespace khamsin {

/// From the bytes of a table in any layout that docs/input-files.md lists. Adds to `notes` the columns that
/// it does not use, and the units that it does not convert.
std::vector<Seed> parse_seeds(std::string_view bytes, const std::string& file_name, const Scales& scales,
                              std::vector<std::string>& notes);

}  // namespace khamsin
