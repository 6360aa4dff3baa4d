// What mpiexec or srun says about this process in its environment. It can be read before MPI starts.
#pragma once

#include <optional>
#include <string>

namespace khamsin::launcher {

/// The process's number among those on its node.
std::optional<int> rank_on_node();

/// A variable that shows this process to be one of several, as NAME=VALUE. Empty if there is none.
std::string evidence_of_other_ranks();

/// The cores that Slurm grants to each rank. Infinite outside a job.
double cores_per_rank(int ranks_on_node);

/// Until Slurm ends the job, if it says. Otherwise infinite.
double seconds_left_in_job();

}  // namespace khamsin::launcher
