// `khamsin selftest`: whether this build gives right answers on this machine, and how fast.
#include <unistd.h>

#include "kernels/errors/error.hpp"
#include "kernels/host/resources.hpp"
#include "solver/base/log.hpp"
#include "solver/base/version.hpp"
#include "solver/bench/bandwidth.hpp"
#include "solver/bench/bench_cases.hpp"
#include "solver/commands/commands.hpp"
#include "solver/commands/process.hpp"
#include "solver/output/files/hdf5_file.hpp"
#include "solver/output/files/run_folder.hpp"
#include "solver/output/summary.hpp"
#include "solver/selftest/checks.hpp"

namespace khamsin {
namespace {

/// What the passes of a 3-D stage must read and write for each point: 24 doubles for the gradients, 32 for
/// the fluxes, 40 for their divergence, 25 for the update, and a fifth of the filter's 40 and the step
/// limit's 5.
constexpr double least_bytes_per_point_stage = 130 * sizeof(double);

/// A new folder that goes when this does.
class ScratchFolder {
 public:
  ScratchFolder(const Path& parent, const Communicator& ranks)
      : ranks_(ranks),
        folder_(std::in_place,
                parent / fmt::format("khamsin_selftest_{}", ranks.sum(ranks.is_root() ? Index{getpid()} : 0)),
                ranks, false),
        path_(folder_->path()) {}
  ~ScratchFolder() {
    folder_.reset();
    std::error_code ignored;
    if (ranks_.is_root()) std::filesystem::remove_all(path_, ignored);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const Path& path() const { return path_; }

 private:
  const Communicator& ranks_;
  std::optional<RunFolder> folder_;
  Path path_;
};

/// A user who may not write where they stand can still test one node.
Path scratch_parent(const SelftestOptions& options, const Communicator& ranks) {
  if (!options.folder.empty()) return options.folder;
  const bool is_unwritable = ranks.sum(ranks.is_root() && access(".", W_OK) != 0 ? 1 : 0) > 0;
  return is_unwritable && ranks.ranks_on_node() == ranks.size() ? std::filesystem::temp_directory_path()
                                                                : ".";
}

struct GasTiming {
  Index points;
  double ns_per_point_stage, step_seconds;
};

GasTiming time_gas(double size, const SelftestSetting& setting) {
  SmallRun trial(make_benchmarks(size).front().case_text, setting);
  Simulation& simulation = trial.simulation();
  simulation.start();
  simulation.advance_towards(1);  // workspaces grow in the first step
  const StepTimes before = simulation.cost();
  const Stopwatch watch;
  constexpr int steps = 3;
  for (int step = 0; step < steps; ++step) simulation.advance_towards(1);
  return {simulation.domain().points(), measure_speed(simulation, before).ns_per_point_stage,
          setting.ranks.max(watch.seconds()) / steps};
}

/// The case grows until it fills the device, as far as time and memory allow.
void report_speed(const SelftestSetting& setting) {
  const Communicator& ranks = setting.ranks;
  const double memory = -ranks.max(
      -std::min(device::shares_host_memory() ? HUGE_VAL : device::free_bytes(), host::memory_limit().bytes) /
      ranks.ranks_on_node());
  const double most_points = std::min(memory / 800, 8e6) * ranks.size();
  constexpr double growth = 4, longest_step_seconds = 0.1, largest_size = 200;
  double size = 0.03;
  GasTiming gas = time_gas(size, setting);
  while (gas.step_seconds < longest_step_seconds && growth * static_cast<double>(gas.points) < most_points &&
         growth * size < largest_size)
    gas = time_gas(size *= growth, setting);

  // Arrays as large as the gas's, so that the caches help both alike.
  const double triad_rate = triad_bytes / time_triad(8 * gas.points / ranks.size() + 1, ranks);
  const double gas_rate = least_bytes_per_point_stage / gas.ns_per_point_stage;
  log_line(
      ranks,
      fmt::format("speed: {:.3g} ns for each point and stage on {} points, which moves at least {:.3g} GB/s",
                  gas.ns_per_point_stage, gas.points, gas_rate));
  std::string line = fmt::format("bandwidth: that is {:.0f}% of a STREAM triad's {:.3g} GB/s",
                                 100 * gas_rate / triad_rate, triad_rate);
  if (const double nominal = 1e-9 * device::nominal_bandwidth() * ranks.size(); nominal > 0)
    line += fmt::format(", and {:.0f}% of the nominal {:.0f} GB/s", 100 * gas_rate / nominal, nominal);
  log_line(ranks, line);
}

}  // namespace

void run_selftest(const SelftestOptions& options, const Communicator& ranks) {
  const Stopwatch watch;
  log_line(ranks,
           fmt::format("khamsin {}, {} back end, {} rank(s)", version(), device::backend(), ranks.size()));
  select_devices(ranks);
  log_line(ranks,
           fmt::format("libraries: {}; {}; {}; fmt {}.{}; compiler {}\n", mpi_version(), hdf5_version(),
                       device::libraries(), FMT_VERSION / 10000, FMT_VERSION / 100 % 100, __VERSION__));
  const ScratchFolder scratch(scratch_parent(options, ranks), ranks);
  const SelftestSetting setting{ranks, options.gpu_aware_mpi, scratch.path()};

  const std::vector<SelftestCheck> checks = selftest_checks();
  int failures = 0;
  for (const SelftestCheck& check : checks) {
    const double error = check.measure_error(setting);
    const bool holds = error <= check.limit;
    failures += holds ? 0 : 1;
    log_line(ranks, fmt::format("{:<7}{:<11}{:<44}error {:<9.2g} limit {:g}", holds ? "ok" : "FAILED",
                                check.name, check.meaning, error, check.limit));
  }
  log_line(ranks, "");
  if (failures > 0) {
    throw RunError(
        "{} of {} checks failed, so do not trust this build on this machine. Please report the lines above",
        failures, checks.size());
  }
  report_speed(setting);
  log_line(ranks, fmt::format("all {} checks hold ({:.0f} s)", checks.size(), watch.seconds()));
}

}  // namespace khamsin
