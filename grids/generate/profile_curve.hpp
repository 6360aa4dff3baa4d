#pragma once

#include "grids/generate/profile_features.hpp"

namespace khamsin {

/// Samples, at most about `spacing` apart, of a spline through the given points. It is broken at the corners,
/// follows the straight sides, and is held back wherever it would swing wide of the points.
ClosedPolygon sample_profile_curve(const ClosedPolygon& given, const ProfileFeatures& features,
                                   double spacing);

}  // namespace khamsin
