// The output folder's record of the case that it was run with, and of what each resume changed.
#pragma once

#include "kernels/mpi/communicator.hpp"
#include "solver/case.hpp"
#include "solver/input/tree/changes.hpp"
#include "solver/output/files/files.hpp"

namespace khamsin {

class CaseRecord {
 public:
  /// If the run `resumes` from a checkpoint, reads the folder's record and compares the case with it.
  CaseRecord(const Case& setup, const Path& case_file, const Path& folder, bool resumes);

  /// Whether a setting whose path starts so has changed.
  bool has_changed(const std::string& prefix) const;
  /// Names every change.
  void report(const Communicator& ranks) const;
  /// Throws if the run is over at this time, and its results are not those of the changed case.
  void refuse_if_over(double time) const;
  /// Once it is certain that the run goes on from this time. The root writes.
  void write(double time, const Communicator& ranks);
  /// A line for each change since the run began.
  const std::vector<std::string>& history() const { return history_; }
  /// Whether the user's own case file is the folder's case.yaml, which is then left alone.
  bool is_case_file_in_folder() const { return is_case_file_in_folder_; }

 private:
  const Case& setup_;
  Path folder_;
  bool is_case_file_in_folder_;
  std::vector<ChangedSetting> changes_;
  std::vector<std::string> history_;
};

}  // namespace khamsin
