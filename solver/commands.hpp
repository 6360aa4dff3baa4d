#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "kernels/communicator.hpp"
#include "kernels/phase.hpp"

namespace khamsin {

struct CaseOptions {
  std::filesystem::path case_file, output;
  std::vector<std::string> overrides;
};

struct RunOptions : CaseOptions {
  bool resume = false;
  double walltime = HUGE_VAL;  ///< seconds
  Stopwatch since_launch;
};

struct CheckOptions : CaseOptions {
  int ranks = 0;  ///< 0: as many as are running
};

struct BenchOptions {
  std::vector<std::string> only;
  double size = 1;
  int steps = 9;
  bool phases = false;
};

void run_case(const RunOptions& options, const Communicator& ranks);
void check_case(const CheckOptions& options, const Communicator& ranks);
void run_benchmarks(const BenchOptions& options, const Communicator& ranks);

/// Binds each rank to its device, logs the map, and warns of ranks that share one.
void select_devices(const Communicator& ranks);

/// From now on SIGTERM, SIGUSR1 and SIGINT only ask for a clean stop.
void catch_stop_signals();
bool stop_is_requested();

}  // namespace khamsin
