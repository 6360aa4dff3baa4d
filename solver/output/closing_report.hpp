// What the log says of a run's physics, in SI units where the case has scales.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "grids/geometry/span.hpp"
#include "kernels/gas/scales.hpp"

namespace khamsin {

/// Such as "12.5", or "12.5 = 2.2 ms".
std::string describe_time(double time, const Scales& scales);
/// Lines on the operating points, the losses, the particles' fates and the peak wear in a summary.
std::vector<std::string> closing_report(const nlohmann::ordered_json& summary, const Scales& scales,
                                        const Span& span);

}  // namespace khamsin
