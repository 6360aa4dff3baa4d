// Where a wall's grid points go: closest on tight curves, at a spacing that changes slowly.
#pragma once

#include <vector>

namespace khamsin {

/// The points' distances round a closed curve, from its first sample. The curve has these curvatures at its
/// samples, and these lengths from each to the next.
std::vector<double> space_round_loop(const std::vector<double>& lengths,
                                     const std::vector<double>& curvatures, int count);
/// The same for a curve with ends, which have the first and the last point. It has one length fewer.
std::vector<double> space_between_ends(std::vector<double> lengths, std::vector<double> curvatures,
                                       int count);

}  // namespace khamsin
