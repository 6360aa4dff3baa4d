#pragma once

#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

#include "kernels/device/phase.hpp"
#include "kernels/mpi/communicator.hpp"

namespace khamsin {

struct CaseOptions {
  std::filesystem::path case_file, output;
  std::vector<std::string> overrides;
};

struct RunOptions : CaseOptions {
  bool resume = false, overwrite = false;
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

struct SelftestOptions {
  std::filesystem::path folder;
  bool gpu_aware_mpi = false;
};

void run_case(const RunOptions& options, const Communicator& ranks);
void check_case(const CheckOptions& options, const Communicator& ranks);
void run_benchmarks(const BenchOptions& options, const Communicator& ranks);
/// Throws if any check fails.
void run_selftest(const SelftestOptions& options, const Communicator& ranks);

}  // namespace khamsin
