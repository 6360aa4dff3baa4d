#include "kernels/host/launcher.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdlib>
#include <ctime>

namespace khamsin::launcher {
namespace {

std::optional<int> variable(const char* name) {
  const char* const text = std::getenv(name);
  if (text == nullptr) return {};
  char* end = nullptr;
  const long value = std::strtol(text, &end, 10);
  if (end == text || value < 0 || value > 1 << 30) return {};
  return static_cast<int>(value);
}

/// A batch script, or salloc's shell, has the job's variables too, but is a single process.
bool is_in_slurm_step() {
  return variable("SLURM_STEP_ID") || variable("SLURM_STEPID") || variable("SLURM_STEP_NUM_TASKS");
}

}  // namespace

// Slurm's variables come last, since mpiexec inside a job passes on those of the step that started it.

std::optional<int> rank_on_node() {
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_RANK", "MPI_LOCALRANKID", "MV2_COMM_WORLD_LOCAL_RANK",
                           "PALS_LOCAL_RANKID", "PMI_LOCAL_RANK", "SLURM_LOCALID"}) {
    if (const std::optional<int> rank = variable(name)) return rank;
  }
  return {};
}

std::string evidence_of_other_ranks() {
  const auto shown = [](const char* name) { return fmt::format("{}={}", name, std::getenv(name)); };
  for (const char* name :
       {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const std::optional<int> size = variable(name)) return *size > 1 ? shown(name) : "";
  }
  if (is_in_slurm_step() && variable("SLURM_NTASKS") > 1) return shown("SLURM_NTASKS");
  for (const char* name : {"PMIX_RANK", "PMI_RANK", "PALS_RANKID", "SLURM_PROCID"}) {
    if (variable(name) > 0) return shown(name);
  }
  return {};
}

double cores_per_rank(int ranks_on_node) {
  if (const std::optional<int> cores = variable("SLURM_CPUS_PER_TASK")) return *cores;
  if (const std::optional<int> cores = variable("SLURM_CPUS_ON_NODE")) return 1.0 * *cores / ranks_on_node;
  return HUGE_VAL;
}

double seconds_left_in_job() {
  const char* const end = std::getenv("SLURM_JOB_END_TIME");
  const double left = end != nullptr ? std::atof(end) - static_cast<double>(std::time(nullptr)) : 0;
  return left > 0 ? left : HUGE_VAL;  // a job that has been given more time keeps its first end
}

}  // namespace khamsin::launcher
