// Preloaded, this makes the file system misbehave as FAULT says:
//   no_locks     flock fails, as on some NFS and DVS mounts
//   local_locks  flock always succeeds, as it does between nodes on Lustre with localflock
//   stale        writes to HDF5's drafts fail with ESTALE
#include <dlfcn.h>
#include <sys/types.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

bool has_fault(const std::string& name) {
  const char* const fault = std::getenv("FAULT");
  return fault != nullptr && name == fault;
}

bool fails_on(int descriptor) {
  std::error_code ignored;
  const bool fails = has_fault("stale") &&
                     std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored)
                         .string()
                         .ends_with(".h5.part");
  if (fails) errno = ESTALE;
  return fails;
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
  return fails_on(descriptor) ? -1 : real(descriptor, bytes, count, offset);
}

ssize_t pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
  return pwrite64(descriptor, bytes, count, offset);
}
}
