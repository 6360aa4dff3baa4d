// The depths by which a wall grows, and the smoothing that keeps their noise from becoming corners.
#pragma once

#include "grids/generate/closed_polygon.hpp"

namespace khamsin {

/// For each segment of a wall: the depth that it gains, and the variance of that from sampling.
struct WallGrowth {
  std::vector<double> depths, variances;
};

/// Evens out the depths by as much as their errors explain, and keeps their integral.
std::vector<double> smoothed_depths(const ClosedPolygon& wall, const WallGrowth& growth);

/// Values on a closed row of segments, after some passes of diffusion that keep their integral. A pass adds a
/// variance of half a segment squared. It leaves out the segments that it would spread further than `widest`.
std::vector<double> diffused(const std::vector<double>& lengths, std::vector<double> values, int passes,
                             double widest = HUGE_VAL);

}  // namespace khamsin
