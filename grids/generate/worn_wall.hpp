// Moves a body's wall by what has been deposited on it and worn off it, and meshes it again.
#pragma once

#include <optional>

#include "grids/generate/closed_polygon.hpp"
#include "grids/generate/generators.hpp"

namespace khamsin {

/// The wall runs anticlockwise, and its area changes by the depths' integral. It keeps its points while those
/// suit it, and an edge that forms is rounded to `edge_radius`. There is none if the body is worn through.
/// Throws if the new outline cannot be rounded.
std::optional<ClosedPolygon> displaced_wall(const ClosedPolygon& wall, const std::vector<double>& depths,
                                            double edge_radius, const std::string& where);

/// Within the cubics through its points, which is the wall that the solver sees.
double enclosed_area(const ClosedPolygon& wall);

/// The inner side of an annulus or a profile's grid.
ClosedPolygon wall_of(const Block& body);
/// Gives such a block another wall, with as many points. An annulus keeps its outer circle.
void mesh_wall(Block& body, const ClosedPolygon& wall);

}  // namespace khamsin
