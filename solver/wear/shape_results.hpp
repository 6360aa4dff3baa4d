// What a finished run says of its shape. All of it is read from the run's files, so a resume may begin here.
#pragma once

#include "grids/generate/wall_growth.hpp"
#include "solver/case.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

/// Of a body's wall in this many hours, by all groups with a concentration.
WallGrowth read_growth(const Path& folder, const Case& setup, int block, double hours);

/// Each wall's mean force since the statistics' start, and the cascade's losses, with their errors.
Figures read_performance(const Path& folder, const Case& setup);

/// Changes the summary's status to `stopped`, for this reason.
void mark_as_stopped(const Path& folder, const std::string& reason);
/// The most that a body's force changes from one half of the sample to the other, over that force. It is 0 if
/// chance explains the change.
double drift_of_forces(const Path& folder, const Case& setup);

}  // namespace khamsin
