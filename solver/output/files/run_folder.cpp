#include "solver/output/files/run_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cerrno>

#include "kernels/errors/error.hpp"

namespace khamsin {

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
                         !numbered_files(folder_, "fields").empty() ||
                         !numbered_files(folder_, "checkpoint").empty();
  if (holds_run && !may_hold_run)
    throw InputError(
        "{}: this folder holds a run. Continue it with --resume, or choose another with --output",
        folder_.string());
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    const std::string name = entry.path().filename().string();
    if (name.ends_with(std::string(".h5").append(draft_suffix)))
      std::filesystem::remove(entry.path(), failure);  // from a run that was killed
  }
}

}  // namespace khamsin
