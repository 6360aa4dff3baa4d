#include "solver/output/files/run_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>
#include <regex>

#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

std::vector<Path> files_matching(const Path& folder, const std::regex& pattern) {
  std::vector<Path> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (std::regex_match(entry.path().filename().string(), pattern)) files.push_back(entry.path());
  }
  return files;
}

}  // namespace

std::vector<Path> files_of_run(const Path& folder) {
  return files_matching(
      folder,
      std::regex(
          R"((fields|particles|checkpoint|phase)_\d{6,}\.h5|(fields|particles|phases)\.xdmf)"
          R"(|(grid|statistics|walls|wall_maps|diverged|slice\..+)\.(h5|xdmf)|(mesh.*|impacts|spectra)\.h5)"
          R"(|(history|probes|trajectories|profile\.gas)\.csv(\.damaged)?|summary\.json)"
          R"(|(profile\.particles|wall|wall_map|plane|sizes|budgets)\..+\.csv)"));
}

void remove_run(const Path& folder) {
  for (const Path& file : files_of_run(folder)) remove(file);
  for (const Path& file : files_matching(folder, std::regex(R"(wear\.csv|shape\..+\.\d{3}\.dat)")))
    remove(file);
  for (const Path& shape : files_matching(folder, std::regex(R"(shape_\d{3}(\.part)?)"))) {
    remove_run(shape);
    remove(shape / "case.yaml");
    if (!is_empty(shape))
      throw InputError("{}: this folder of the earlier run holds other files too. Move them away",
                       shape.string());
    remove(shape);
  }
}

RunFolder::RunFolder(Path folder, const Communicator& ranks, bool may_hold_run) : folder_(std::move(folder)) {
  std::string problem;
  try {
    if (ranks.is_root()) claim(may_hold_run);
  } catch (const InputError& error) {
    problem = error.what();
  }
  if (ranks.sum(problem.empty() ? 0 : 1) > 0) throw InputError("{}", problem);
}

void RunFolder::claim(bool may_hold_run) {
  std::error_code failure;
  std::filesystem::create_directories(folder_, failure);
  try {
    lock_.emplace(folder_ / ".lock", O_RDWR | O_CREAT);
    marker_.emplace(folder_);
  } catch (const RunError&) {
    const std::error_code cause = failure ? failure : std::error_code(errno, std::generic_category());
    throw InputError("{}: cannot write to this folder ({}). Choose another with --output", folder_.string(),
                     cause.message());
  }
  // The lock is quick, but some file systems have none, and on others it holds within one node alone.
  const bool has_lock = flock(lock_->descriptor(), LOCK_EX | LOCK_NB) == 0;
  const std::string other = !has_lock && errno == EWOULDBLOCK ? "it holds .lock" : marker_->other_writer();
  if (!other.empty()) {
    throw InputError(
        "{}: another run is writing to this folder ({}). Wait for it, or choose another with --output",
        folder_.string(), other);
  }
  const bool holds_run = exists(folder_ / "history.csv") || exists(folder_ / "summary.json") ||
                         exists(folder_ / "wear.csv") || !numbered_files(folder_, "fields").empty() ||
                         !numbered_files(folder_, "checkpoint").empty();
  if (holds_run && !may_hold_run) {
    throw InputError(
        "{}: this folder holds a run. Continue it with --resume, replace it with --overwrite, or choose "
        "another with --output",
        folder_.string());
  }
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    const std::string name = entry.path().filename().string();
    if (name.ends_with(std::string(".h5").append(draft_suffix)))
      std::filesystem::remove(entry.path(), failure);  // from a run that was killed
  }
}

}  // namespace khamsin
