#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

/// The points round a profile, from the bytes of a file in any layout that docs/input-files.md lists. Adds to
/// `notes` the numbers that it left out.
std::vector<Vec2> parse_profile(std::string_view bytes, const std::string& file_name,
                                std::vector<std::string>& notes);
/// The points along a wall with two ends, in the file's order.
std::vector<Vec2> parse_open_profile(std::string_view bytes, const std::string& file_name,
                                     std::vector<std::string>& notes);

}  // namespace khamsin
