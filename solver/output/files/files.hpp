// Writing files so that a kill or a full disk never leaves a damaged one under its real name.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "kernels/portability/portability.hpp"

namespace khamsin {

using Path = std::filesystem::path;
/// Numbers with their names.
using Figures = std::vector<std::pair<std::string, double>>;

inline constexpr std::string_view draft_suffix = ".part";

/// What the user should do after a write has failed with this `errno`.
const char* remedy_for(int error_number);

/// The name under which a file is written.
Path draft_of(const Path& file);
/// Flushes the draft to the disk and gives it the real name.
void commit_draft(const Path& file);
void write_text_file(const Path& file, const std::string& text);
void copy_whole_file(const Path& from, const Path& to);

/// stem_NNNNNN.h5
std::string numbered_name(const std::string& stem, Index number);
/// The numbers of the folder's files of that form, ascending.
std::vector<Index> numbered_files(const Path& folder, const std::string& stem);

/// Removes those from number `first` on.
void remove_numbered_files(const Path& folder, const std::string& stem, Index first);

/// An open file descriptor, whose failures throw with the file's name.
class RawFile {
 public:
  RawFile(const Path& file, int flags);
  ~RawFile();
  RawFile(const RawFile&) = delete;
  RawFile& operator=(const RawFile&) = delete;

  int descriptor() const { return descriptor_; }
  Index size() const;
  void append(std::string_view bytes);
  /// Returns fewer than `count` bytes only at the end of the file.
  std::string read(Index offset, Index count) const;
  void truncate(Index size);
  void flush();

 private:
  void check(bool succeeded) const;

  Path file_;
  int descriptor_;
};

/// Numbers in their shortest exact form, with commas between and a line feed after.
std::string csv_row(const std::vector<double>& values);
std::string csv_header(const std::vector<std::string>& names);

}  // namespace khamsin
