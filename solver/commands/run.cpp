// `khamsin run`: reads the case, takes its folder, and runs each shape of its walls.
#include <algorithm>

#include "kernels/errors/error.hpp"
#include "solver/base/log.hpp"
#include "solver/base/version.hpp"
#include "solver/commands/case_record.hpp"
#include "solver/commands/case_remarks.hpp"
#include "solver/commands/commands.hpp"
#include "solver/commands/memory_estimate.hpp"
#include "solver/commands/process.hpp"
#include "solver/commands/run_loop.hpp"
#include "solver/commands/try_formulas.hpp"
#include "solver/input/read_case.hpp"
#include "solver/output/files/run_folder.hpp"
#include "solver/restart/earlier_grid.hpp"
#include "solver/restart/earlier_run.hpp"
#include "solver/wear/shapes.hpp"

namespace khamsin {
namespace {

void take_folder(const RunOptions& options, const Path& output, const Communicator& ranks,
                 std::optional<RunFolder>& folder) {
  folder.emplace(output, ranks, options.resume || options.overwrite);
  if (options.overwrite && ranks.is_root()) remove_run(output);
  ranks.barrier();
}

/// A frozen gas is read again for each shape of the walls.
void refuse_to_lose_start(const RunOptions& options, const Case& setup, const Path& output) {
  if (!options.overwrite || !setup.wear || !setup.flow.frozen || setup.start_from.empty()) return;
  const Path within =
      weakly_canonical(setup.start_from).lexically_relative(weakly_canonical(absolute(output)));
  if (within.empty() || *within.begin() == "..") return;
  throw InputError(
      "{}: --overwrite would remove the frozen gas, which each shape of the walls needs. Choose another "
      "folder with --output",
      setup.start_from.string());
}

/// Takes the folder only once the case has proved sound, unless it is held already. Returns whether the run
/// has reached its end.
bool run_shape(const RunOptions& options, Case& setup, const Path& output, std::optional<RunFolder>& folder,
               const Path& earlier_shape, Warnings& warnings, const Communicator& ranks) {
  warnings.begin_shape();
  const bool resumes = options.resume && std::filesystem::is_directory(output) &&
                       !numbered_files(output, "checkpoint").empty();
  CaseRecord case_record(setup, options.case_file, output, resumes);
  if (resumes) {
    // The checkpoint will replace it, and an earlier run that it came from may be gone.
    if (!setup.flow.frozen || std::ranges::none_of(setup.blocks, &Block::moves)) setup.flow.initial = {};
    keep_draws_of_release_0_2(output, setup.particles);
    keep_grids_of_release_0_1(output, setup, [&](const std::string& block) {
      return case_record.has_changed("blocks." + block + ".profile");
    });
  }
  warnings.give_notes(setup.notes);
  warnings.give(setup.warnings);
  case_record.report(ranks);

  Domain domain = assemble_within_memory(setup, ranks);
  domain.start_at(setup.time.start);
  warnings.give(warnings_of_grids(setup, domain));
  log_line(ranks, describe_gas(setup.flow.gas));
  try_formulas_over_time(setup, domain);
  Simulation simulation(setup, domain, ranks);
  if (!folder) take_folder(options, output, ranks, folder);
  log_line(ranks, fmt::format("{} points in {} block(s); output in {}", domain.points(), domain.blocks.size(),
                              output.string()));
  return run_to_end(options, simulation, case_record, warnings, folder->path(), earlier_shape);
}

}  // namespace

void run_case(const RunOptions& options, const Communicator& ranks) {
  if (options.resume && options.overwrite)
    throw InputError("--resume keeps a run, and --overwrite removes it. Give one");
  Case setup = read_case(options.case_file, options.overrides, earlier_run_readers(ranks));
  log_line(ranks, fmt::format("khamsin {}, {} back end, {} rank(s): {}", version(), device::backend(),
                              ranks.size(), setup.name));
  select_devices(ranks);
  const Path output = options.output.empty() ? Path("output") : options.output;
  std::optional<RunFolder> folder;
  Warnings warnings(ranks, group_names(setup));
  refuse_to_lose_start(options, setup, output);
  if (!setup.wear) {
    run_shape(options, setup, output, folder, {}, warnings, ranks);
    return;
  }
  // A resumed run needs the folder to find its shape. A new one takes it only once it has read its start.
  Case present = setup;
  std::optional<Shapes> shapes;
  if (options.resume) {
    take_folder(options, output, ranks, folder);
    present = shapes.emplace(setup, output, ranks, warnings).present_case();
  }
  while (run_shape(options, present, output, folder, shapes ? shapes->earlier_folder() : Path(), warnings,
                   ranks)) {
    if (!shapes) shapes.emplace(setup, output, ranks, warnings);
    if (!shapes->advance(present)) break;
    present = shapes->present_case();
  }
}

}  // namespace khamsin
