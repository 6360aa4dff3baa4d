// Preloaded, this makes the file system misbehave as FAULT says:
//   no_locks     flock fails, as on some NFS and DVS mounts
//   local_locks  flock always succeeds, as it does between nodes on Lustre with localflock
//   stale        writes to HDF5's drafts fail with ESTALE
//   full_at N    they fail with ENOSPC once N bytes have been written to them
//   count        all bytes that the process has written are printed as it ends
#include <dlfcn.h>
#include <sys/types.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

namespace {

bool has_fault(const std::string& name) {
  const char* const fault = std::getenv("FAULT");
  return fault != nullptr && name == fault;
}

bool fails_on(int descriptor, size_t count) {
  static const std::string fault = std::getenv("FAULT") != nullptr ? std::getenv("FAULT") : "";
  static size_t written = 0;
  std::error_code ignored;
  if (!std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored)
           .string()
           .ends_with(".h5.part"))
    return false;
  const bool is_full = fault.starts_with("full_at") && (written += count) > std::stoul(fault.substr(8));
  if (is_full || fault == "stale") errno = is_full ? ENOSPC : ESTALE;
  return is_full || fault == "stale";
}

[[gnu::destructor]] void print_bytes_written() {
  std::ifstream counts("/proc/self/io");
  for (std::string name, value; has_fault("count") && counts >> name >> value;) {
    if (name == "wchar:") std::fprintf(stderr, "bytes written: %s\n", value.c_str());
  }
}

}  // namespace

extern "C" {

int flock(int /*descriptor*/, int /*operation*/) {
  if (!has_fault("no_locks")) return 0;
  errno = ENOLCK;
  return -1;
}

ssize_t pwrite64(int descriptor, const void* bytes, size_t count, off64_t offset) {
  static const auto real = reinterpret_cast<decltype(&pwrite64)>(dlsym(RTLD_NEXT, "pwrite64"));
  return fails_on(descriptor, count) ? -1 : real(descriptor, bytes, count, offset);
}

ssize_t pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
  return pwrite64(descriptor, bytes, count, offset);
}
}
