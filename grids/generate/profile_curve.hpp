#pragma once

#include "grids/generate/profile_features.hpp"

namespace khamsin {

/// Samples, at most about `spacing` apart, of a spline through the given points. It is broken at the corners,
/// follows the straight sides, and is held back wherever it would swing wide of the points.
ClosedPolygon sample_profile_curve(const ClosedPolygon& given, const ProfileFeatures& features,
                                   double spacing);
/// The same from the corner `first` up to, but without, the next corner `last`.
std::vector<Vec2> sample_stretch(const ClosedPolygon& given, const ProfileFeatures& features, int first,
                                 int last, double spacing);

}  // namespace khamsin
