#pragma once

#include "grids/generate/generators.hpp"

namespace khamsin {

/// Marches outward from anticlockwise wall points: along the normals at the wall, and evening out the spacing
/// and filling concave parts farther off. i runs round the wall and j outward.
Block make_o_grid(const std::vector<Vec2>& wall, int layers, double thickness, const Stretching& stretching);

}  // namespace khamsin
