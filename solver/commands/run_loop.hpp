// The loop round the simulation's step, with its output, checkpoints and progress.
#pragma once

#include "solver/base/warnings.hpp"
#include "solver/commands/case_record.hpp"
#include "solver/commands/commands.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

/// Starts or resumes the run in a folder. `earlier_shape` is the folder of the run that this one takes over
/// from, if there is one. Returns whether it has reached its end.
bool run_to_end(const RunOptions& options, Simulation& simulation, CaseRecord& case_record,
                Warnings& warnings, const Path& folder, const Path& earlier_shape);

}  // namespace khamsin
