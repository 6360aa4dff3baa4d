#include "solver/output/files/files.hpp"

#include <fcntl.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "kernels/errors/error.hpp"

namespace khamsin {

Path draft_of(const Path& file) { return Path(file) += draft_suffix; }

const char* remedy_for(int error_number) {
  switch (error_number) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
      return "Check the disk's free space and your quota, then run again with --resume";
    case EACCES:
    case EPERM:
    case EROFS:
      return "Check the folder's permissions, then run again with --resume";
    default:
      return "Once the file system is in order, run again with --resume";
  }
}

void commit_draft(const Path& file) {
  RawFile(draft_of(file), O_RDONLY).flush();
  std::filesystem::rename(draft_of(file), file);
  RawFile(std::filesystem::absolute(file).parent_path(), O_RDONLY).flush();
}

void write_text_file(const Path& file, const std::string& text) {
  RawFile(draft_of(file), O_WRONLY | O_CREAT | O_TRUNC).append(text);
  commit_draft(file);
}

void copy_whole_file(const Path& from, const Path& to) {
  std::error_code failure;
  std::filesystem::copy_file(from, to, std::filesystem::copy_options::overwrite_existing, failure);
  if (!failure) return;
  std::error_code ignored;
  std::filesystem::remove(to, ignored);
  throw RunError("{}: {}. {}", to.string(), failure.message(), remedy_for(failure.value()));
}

std::string numbered_name(const std::string& stem, Index number) {
  return fmt::format("{}_{:06d}.h5", stem, number);
}

std::vector<Index> numbered_files(const Path& folder, const std::string& stem) {
  std::vector<Index> numbers;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename().string();
    const Index number =
        name.starts_with(stem + "_") ? std::strtoll(name.c_str() + stem.size() + 1, nullptr, 10) : -1;
    if (number >= 0 && name == numbered_name(stem, number)) numbers.push_back(number);
  }
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

void remove_numbered_files(const Path& folder, const std::string& stem, Index first) {
  for (const Index number : numbered_files(folder, stem)) {
    if (number >= first) std::filesystem::remove(folder / numbered_name(stem, number));
  }
}

RawFile::RawFile(const Path& file, int flags)
    : file_(file), descriptor_(open(file.c_str(), flags | O_CLOEXEC, 0666)) {
  check(descriptor_ >= 0);
}

RawFile::~RawFile() { close(descriptor_); }

void RawFile::check(bool succeeded) const {
  if (succeeded) return;
  const int cause = errno;
  throw RunError("{}: {}. {}", file_.string(), std::strerror(cause), remedy_for(cause));
}

Index RawFile::size() const {
  const Index end = lseek(descriptor_, 0, SEEK_END);
  check(end >= 0);
  return end;
}

void RawFile::append(std::string_view bytes) {
  const Index before = size();
  while (!bytes.empty()) {
    const Index written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) {
      const int cause = errno;
      truncate(before);  // leave no half of a row
      errno = cause;
    }
    check(written >= 0);
    bytes.remove_prefix(written);
  }
}

std::string RawFile::read(Index offset, Index count) const {
  std::string bytes(count, '\0');
  Index filled = 0;
  for (Index got = 1; filled < count && got > 0; filled += got) {
    got = pread(descriptor_, bytes.data() + filled, count - filled, offset + filled);
    check(got >= 0);
  }
  bytes.resize(filled);
  return bytes;
}

void RawFile::truncate(Index size) { check(ftruncate(descriptor_, size) == 0); }

void RawFile::flush() {
  // Some file systems cannot flush a folder.
  check(fsync(descriptor_) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS);
}

std::string csv_row(const std::vector<double>& values) { return fmt::format("{}\n", fmt::join(values, ",")); }
std::string csv_header(const std::vector<std::string>& names) {
  return fmt::format("{}\n", fmt::join(names, ","));
}

}  // namespace khamsin
