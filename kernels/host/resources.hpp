// The cores and the memory that this process may use. In a batch job they are often a small part of the node.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace khamsin::host {

/// The tightest limits of the process's control group and those above it, in version 1 or 2. Infinite if
/// none.
struct CgroupLimits {
  double cores, memory_bytes;
};

/// `root` is the folder that holds proc/ and sys/.
CgroupLimits cgroup_limits(const std::filesystem::path& root = "/");

struct MemoryLimit {
  double bytes;
  bool is_of_job;  ///< a control group's, which is below the node's memory
};

/// The limit holds for all of the job's processes on this node together.
MemoryLimit memory_limit();

/// The numbers of the cores that the process's threads may run on.
std::vector<int> allowed_cores();

/// Those of the `allowed` cores that are nearest to the PCI device with this address. All of them, if it has
/// none.
std::vector<int> cores_near(const std::string& device, std::vector<int> allowed,
                            const std::filesystem::path& root = "/");
/// For this thread, and those that it starts.
void keep_to_cores(const std::vector<int>& cores);

/// What the process holds in memory now, and the most that it has held.
double resident_bytes();
double peak_resident_bytes();

/// Makes the C library hand large blocks back when they are freed, so that the peak of memory is predictable.
void return_freed_memory();

std::string name();

}  // namespace khamsin::host
