#include "solver/output/files/writer_marker.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

#include "kernels/device/phase.hpp"
#include "kernels/host/resources.hpp"

namespace khamsin {
namespace {

constexpr std::string_view marker_prefix = ".writer.";
constexpr std::chrono::seconds refresh_interval{2};
constexpr double seconds_until_stale = 15;

std::string contents_of(const Path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

/// When a process on this node started, which tells it from a later one with its number. Empty if it has
/// ended.
std::string start_of_process(const std::string& number) {
  const std::string status = contents_of(Path("/proc") / number / "stat");
  std::istringstream fields(status.substr(status.rfind(')') + 1));
  std::string state, field;
  fields >> state;
  constexpr int fields_to_start_time = 19;
  for (int n = 0; n < fields_to_start_time; ++n) fields >> field;
  return state == "Z" ? "" : field;
}

/// Processes that agree on this can see one another in /proc.
std::string process_table_id() {
  std::error_code absent;
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  return fmt::format("{}/{}/{}", boot, std::filesystem::read_symlink("/proc/self/ns/pid", absent).string(),
                     getuid());
}

bool is_being_refreshed(const Path& marker) {
  const std::string before = contents_of(marker);
  for (const Stopwatch watch; watch.seconds() < seconds_until_stale && exists(marker);) {
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    if (contents_of(marker) != before) return exists(marker);
  }
  return false;
}

bool has_living_writer(const Path& marker) {
  std::string table, process, start;
  std::ifstream(marker) >> table >> process >> start;
  return table == process_table_id() && !start.empty() ? start_of_process(process) == start
                                                       : is_being_refreshed(marker);
}

}  // namespace

WriterMarker::WriterMarker(const Path& folder)
    : file_(folder / fmt::format("{}{}.{}", marker_prefix, host::name(), getpid())) {
  // Containers may share a name and a process number.
  while (exists(file_)) file_ += "+";
  const std::string process = std::to_string(getpid());
  RawFile(file_, O_WRONLY | O_CREAT | O_EXCL)
      .append(fmt::format("{} {} {}\n", process_table_id(), process, start_of_process(process)));
  refresher_.emplace(refresh_interval, [this, identity = contents_of(file_), count = Index{0}]() mutable {
    // Closing the file is what makes NFS show the change to other nodes.
    std::ofstream(file_, std::ios::in | std::ios::out) << identity << count++ << '\n';
  });
}

WriterMarker::~WriterMarker() {
  refresher_.reset();
  std::error_code ignored;
  std::filesystem::remove(file_, ignored);
}

std::string WriterMarker::other_writer() const {
  for (const auto& entry : std::filesystem::directory_iterator(file_.parent_path())) {
    const std::string name = entry.path().filename().string();
    if (!name.starts_with(marker_prefix) || name == file_.filename().string()) continue;
    if (has_living_writer(entry.path())) return "node and process " + name.substr(marker_prefix.size());
    std::filesystem::remove(entry.path());
  }
  return {};
}

}  // namespace khamsin
