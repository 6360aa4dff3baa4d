#pragma once

#include <optional>

#include "kernels/mpi/communicator.hpp"
#include "solver/output/files/writer_marker.hpp"

namespace khamsin {

/// The files that one run has written there, without its case and what wear adds.
std::vector<Path> files_of_run(const Path& folder);
/// Removes those and what wear has added, and nothing else. The folder must be held.
void remove_run(const Path& folder);

/// An output folder, held against other runs for as long as this lives.
class RunFolder {
 public:
  /// Collective. Throws if the folder cannot be written, is in use, or holds a run and `may_hold_run` is
  /// false.
  RunFolder(Path folder, const Communicator& ranks, bool may_hold_run);

  const Path& path() const { return folder_; }

 private:
  void claim(bool may_hold_run);

  Path folder_;
  std::optional<RawFile> lock_;
  std::optional<WriterMarker> marker_;
};

}  // namespace khamsin
