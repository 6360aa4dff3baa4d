// The command line, and the one path from an exception to an exit status.
#include <CLI/CLI.hpp>
#include <regex>
#include <thread>

#include "kernels/device/device.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/host/resources.hpp"
#include "solver/base/log.hpp"
#include "solver/base/version.hpp"
#include "solver/commands/commands.hpp"
#include "solver/commands/process.hpp"
#include "solver/input/keys/keys.hpp"
#include "solver/output/files/hdf5_file.hpp"
#include "solver/watch/stop_request.hpp"

namespace khamsin {
namespace {

constexpr int failure = 1, bad_input = 2;

double parse_walltime(const std::string& text) {
  std::smatch parts;
  if (!std::regex_match(text, parts, std::regex(R"((?:(\d{1,4})-)?(\d{1,6}):([0-5]?\d):([0-5]?\d))"))) {
    throw InputError("--walltime {}: write it as HH:MM:SS, or DAYS-HH:MM:SS", text);
  }
  return (parts[1].matched ? 86400 * std::stod(parts[1]) : 0) + 3600 * std::stod(parts[2]) +
         60 * std::stod(parts[3]) + std::stod(parts[4]);
}

void add_case_options(CLI::App& command, CaseOptions& options, const std::string& output_meaning) {
  command.add_option("case", options.case_file, "The YAML case file")->required();
  command.add_option("--output", options.output, output_meaning)->type_name("DIR");
  command.add_option("--set", options.overrides, "Replace a value; a list's entry goes by its name")
      ->type_name("KEY.PATH=VALUE")
      ->allow_extra_args(false);
}

void run_command(int argc, char** argv, const Communicator& ranks) {
  CLI::App app("Direct numerical simulation of particle-laden compressible flow on overset grids", "khamsin");
  app.set_version_flag("--version", fmt::format("khamsin {}, {} back end", version(), device::backend()));
  app.require_subcommand(1);

  RunOptions run;
  CLI::App& run_app = *app.add_subcommand("run", "Run a case, alone or under mpiexec or srun");
  add_case_options(run_app, run, "The output folder (default: output)");
  run_app.add_flag("--overwrite", run.overwrite,
                   "Replace an earlier run in the output folder, and nothing else there");
  run_app.add_flag("--resume", run.resume,
                   "Continue from the newest whole checkpoint, or start if there is none");
  run_app
      .add_option_function<std::string>(
          "--walltime", [&](const std::string& text) { run.walltime = parse_walltime(text); },
          "Stop with a checkpoint after this long")
      ->type_name("HH:MM:SS");
  run_app.callback([&] { run_case(run, ranks); });

  CheckOptions check;
  CLI::App& check_app =
      *app.add_subcommand("check", "Assemble the grids and report on a case, without running it");
  add_case_options(check_app, check, "Write the grid there, for viewing");
  check_app.add_option("--ranks", check.ranks, "Report for this many ranks")->check(CLI::Range(1, 1'000'000));
  check_app.callback([&] { check_case(check, ranks); });

  BenchOptions bench;
  CLI::App& bench_app = *app.add_subcommand("bench", "Time the gas and the particles against a STREAM triad");
  bench_app.add_option("names", bench.only,
                       "Run the benchmarks whose names start so; 'all' for the long list");
  bench_app.add_option("--size", bench.size, "Multiply the points and the particles by this")
      ->check(CLI::Range(1e-3, 1e3));
  bench_app.add_option("--steps", bench.steps, "Timed steps, of which the median is shown")
      ->check(CLI::Range(1, 100'000));
  bench_app.add_flag("--phases", bench.phases, "Break the time down by phase");
  bench_app.callback([&] { run_benchmarks(bench, ranks); });

  SelftestOptions selftest;
  CLI::App& selftest_app =
      *app.add_subcommand("selftest", "Check this machine and this build against exact solutions");
  selftest_app
      .add_option("--output", selftest.folder,
                  "Where to try a checkpoint; all ranks must see it (default: .)")
      ->type_name("DIR");
  selftest_app.add_flag("--gpu-aware-mpi", selftest.gpu_aware_mpi,
                        "Give MPI device memory, as gpu_aware_mpi does");
  selftest_app.callback([&] { run_selftest(selftest, ranks); });

  bool as_schema = false;
  CLI::App& keys_app = *app.add_subcommand("keys", "Print the reference page of the case file");
  keys_app.add_flag("--schema", as_schema, "As a JSON Schema");
  keys_app.callback([&] {
    if (ranks.is_root()) fmt::print("{}", as_schema ? case_json_schema() : case_reference_page());
  });

  app.parse_complete_callback([&] {
    if (!keys_app.parsed()) refuse_lone_copies(ranks);
  });
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() != 0) throw InputError("{}. See khamsin --help", error.what());
    if (ranks.is_root()) app.exit(error);
  }
}

/// If every rank fails, the root reports for all. A rank that fails alone reports, and takes the others down.
int report_failure(const Communicator& ranks, MPI_Comm failures, const char* message, int status) {
  constexpr double patience = 2;
  MPI_Request everyone = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures, &everyone);
  int all_failed = 0;
  for (const Stopwatch waited; all_failed == 0 && waited.seconds() < patience; std::this_thread::yield())
    MPI_Test(&everyone, &all_failed, MPI_STATUS_IGNORE);
  if (all_failed == 0) {
    fmt::print(stderr, "khamsin: rank {}: {}\n", ranks.rank(), message);
    ranks.abort(status);
  }
  if (ranks.is_root()) fmt::print(stderr, "khamsin: {}\n", message);
  if (!has_abandoned_hdf5_file()) return status;
  // MPI_Finalize would have HDF5 close that file, which crashes it.
  if (ranks.size() > 1 && !ranks.is_root()) std::this_thread::sleep_for(std::chrono::seconds(1));
  if (ranks.size() > 1) ranks.abort(status);
  std::_Exit(status);
}

}  // namespace
}  // namespace khamsin

int main(int argc, char** argv) {
  using namespace khamsin;
  const std::string_view command = argc > 1 ? argv[1] : "";
  host::return_freed_memory();
  if (command == "run") catch_stop_signals();  // before MPI's slow start
  if (command == "run" || command == "bench" || command == "selftest") bind_device_before_mpi();
  const MpiRuntime mpi;
  if (command == "run") catch_stop_signals();  // of which some libraries take SIGUSR1 for themselves
  const Communicator ranks;
  MPI_Comm failures = MPI_COMM_NULL;  // apart from the messages that a failure leaves unfinished
  MPI_Comm_dup(ranks.handle(), &failures);
  int status = 0;
  try {
    run_command(argc, argv, ranks);
  } catch (const InputError& error) {
    status = report_failure(ranks, failures, error.what(), bad_input);
  } catch (const std::bad_alloc&) {
    status =
        report_failure(ranks, failures, "out of host memory: use more nodes, or a smaller case", failure);
  } catch (const std::exception& error) {
    status = report_failure(ranks, failures, error.what(), failure);
  }
  MPI_Comm_free(&failures);
  return status;
}
