// The smooth shift of a whole passage that takes a blade's extruded middle section to its real surface.
#pragma once

#include "grids/blades/blade_surface.hpp"
#include "grids/warp/warp.hpp"

namespace khamsin {

/// It repeats after the `pitch`, and has faded to nothing at the two ends of the `x_range`. Its travel is
/// left 0.
RowTwist make_row_twist(const BladeSurface& blade, double pitch, double span, Vec2 x_range);

}  // namespace khamsin
