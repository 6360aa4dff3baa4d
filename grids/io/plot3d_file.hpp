// Plot3D grid files, whose layout is not marked and has to be worked out from their size.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/math/vector.hpp"

namespace khamsin {

struct Plot3dGrid {
  std::array<int, 3> points{1, 1, 1};
  std::vector<Vec3> nodes;  ///< the first index is the fastest
  bool has_blanks = false;
};

/// Text or binary; with or without record marks, block count and iblank; either byte order and precision; 2-D
/// or 3-D.
std::vector<Plot3dGrid> parse_plot3d(std::string_view bytes, const std::string& file_name);

}  // namespace khamsin
