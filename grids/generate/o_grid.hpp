#pragma once

#include "grids/generate/generators.hpp"

namespace khamsin {

/// Marches outward from anticlockwise wall points: along the normals at the wall, and evening out the spacing
/// and filling concave parts farther off. i runs round the wall and j outward.
Block make_o_grid(const std::vector<Vec2>& wall, int layers, double thickness, const Stretching& stretching);
/// The same to the left of a wall with two ends, at which the grid is square to it. One that
/// `stays_parallel` keeps to the normals, as it must if its far side is a boundary too.
Block make_wall_layer(const std::vector<Vec2>& wall, int layers, double thickness,
                      const Stretching& stretching, bool stays_parallel);

}  // namespace khamsin
