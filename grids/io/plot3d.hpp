#pragma once

#include "grids/geometry/block.hpp"
#include "grids/io/plot3d_file.hpp"

namespace khamsin {

/// A 2-D grid, or the first flat plane of a 3-D one. A direction whose first and last lines coincide is
/// closed; one that is marked `periodic` must end on a shifted copy of its first line. Either way the copy is
/// dropped.
Block make_plot3d_block(const Plot3dGrid& grid, std::array<bool, 2> periodic, const std::string& where);

}  // namespace khamsin
