// The metrics that a warp gives to each point of a patch.
#pragma once

#include "grids/patches/patch_metrics.hpp"
#include "grids/warp/warp.hpp"
#include "kernels/compact/line_operator.hpp"

namespace khamsin {

/// Sets all but the residuals, from the warp's exact slopes and the plane's metrics, which must be placed for
/// `time`.
void warp_metrics(const Layout& layout, const PatchMetrics& metrics, const Warp& warp,
                  const std::vector<double>& heights, double time);

/// Sets the residuals by the gas's own `derivatives`. `along_span` are the last one's factors. Collective.
void find_warped_residuals(const Layout& layout, const PatchMetrics& metrics,
                           std::vector<LineOperator>& derivatives, ResultFactors along_span);

}  // namespace khamsin
