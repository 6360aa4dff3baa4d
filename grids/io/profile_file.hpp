#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

/// The points round a profile, from the bytes of a Selig, Lednicer or plain two-column file.
std::vector<Vec2> parse_profile(std::string_view bytes, const std::string& file_name);

}  // namespace khamsin
