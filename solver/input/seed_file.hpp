#pragma once

#include <string_view>

#include "particles/settings.hpp"

namespace khamsin {

/// From the bytes of a CSV file with the columns x, y and optionally z, u, v, w, in any order under a header.
std::vector<Seed> parse_seeds(std::string_view bytes, const std::string& file_name);

}  // namespace khamsin
