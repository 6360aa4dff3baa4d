#include "kernels/host/resources.hpp"

#include <malloc.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <sstream>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace khamsin::host {
namespace {

using Folder = std::filesystem::path;

bool lists(const std::string& commas, const std::string& word) {
  return ("," + commas + ",").find("," + word + ",") != std::string::npos;
}

/// The process's group in version 1's hierarchy of a controller, or in version 2's for an empty name.
Folder own_cgroup(const Folder& root, const std::string& controller) {
  std::ifstream file(root / "proc/self/cgroup");
  for (std::string number, controllers, path;
       std::getline(file, number, ':') && std::getline(file, controllers, ':') && std::getline(file, path);) {
    if (lists(controllers, controller)) return path;
  }
  return "/";
}

/// The folders of the process's group and of those above it, as far as they are mounted.
std::vector<Folder> cgroup_folders(const Folder& root, const std::string& controller) {
  std::vector<Folder> folders;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::string unused, top, mount_point, type, options;
    std::istringstream fields(line);
    fields >> unused >> unused >> unused >> top >> mount_point;
    while (fields >> unused && unused != "-") continue;
    fields >> type >> unused >> options;
    if (type != "cgroup2" && !(type == "cgroup" && lists(options, controller))) continue;
    folders.push_back(root / Folder(mount_point).relative_path());
    for (const Folder& part : own_cgroup(root, type == "cgroup" ? controller : "").lexically_relative(top)) {
      if (part == "..") break;
      folders.push_back(folders.back() / part);
    }
  }
  return folders;
}

/// Infinite for a file that is missing, or that says "max" or -1.
double limit_in(const Folder& path, int number = 0) {
  std::ifstream file(path);
  double value = 0;
  for (int n = 0; n <= number; ++n) file >> value;
  return file && value > 0 ? value : HUGE_VAL;
}

double status_bytes(const std::string& key) {
  std::ifstream file("/proc/self/status");
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(key)) return 1024 * std::stod(line.substr(key.size()));
  }
  return 0;
}

}  // namespace

CgroupLimits cgroup_limits(const std::filesystem::path& root) {
  CgroupLimits limits{HUGE_VAL, HUGE_VAL};
  for (const Folder& folder : cgroup_folders(root, "memory")) {
    for (const char* file : {"memory.max", "memory.high", "memory.limit_in_bytes"})
      limits.memory_bytes = std::min(limits.memory_bytes, limit_in(folder / file));
  }
  for (const Folder& folder : cgroup_folders(root, "cpu")) {
    const double quota = std::min(limit_in(folder / "cpu.max"), limit_in(folder / "cpu.cfs_quota_us")),
                 period = std::min(limit_in(folder / "cpu.max", 1), limit_in(folder / "cpu.cfs_period_us"));
    if (std::isfinite(quota) && std::isfinite(period)) limits.cores = std::min(limits.cores, quota / period);
  }
  return limits;
}

MemoryLimit memory_limit() {
  const double of_node =
                   static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
               of_job = cgroup_limits().memory_bytes;
  return {std::min(of_node, of_job), of_job < of_node};
}

std::vector<int> allowed_cores() {
  std::vector<int> cores;
#ifdef _OPENMP
  // With OMP_PLACES or OMP_PROC_BIND the first thread has been tied to one of them already.
  for (int number = 0; number < omp_get_num_places(); ++number) {
    const std::size_t before = cores.size();
    cores.resize(before + omp_get_place_num_procs(number));
    omp_get_place_proc_ids(number, &cores[before]);
  }
  if (!cores.empty()) return cores;
#endif
  std::array<cpu_set_t, 8> mask{};
  if (sched_getaffinity(0, sizeof mask, mask.data()) != 0) return {0};
  for (int core = 0; core < static_cast<int>(8 * sizeof mask); ++core) {
    if (CPU_ISSET_S(core, sizeof mask, mask.data())) cores.push_back(core);
  }
  return cores;
}

std::vector<int> cores_near(const std::string& device, std::vector<int> allowed,
                            const std::filesystem::path& root) {
  std::vector<int> near;
  std::ifstream list(root / "sys/bus/pci/devices" / device / "local_cpulist");  // such as 0-15,64-79
  for (int first = 0; list >> first; list.ignore()) {
    int last = first;
    if (list.peek() == '-') list.ignore() >> last;
    std::ranges::copy_if(allowed, std::back_inserter(near),
                         [&](int core) { return core >= first && core <= last; });
  }
  return near.empty() ? std::move(allowed) : near;
}

void keep_to_cores(const std::vector<int>& cores) {
  std::array<cpu_set_t, 8> mask{};
  for (const int core : cores) CPU_SET_S(core, sizeof mask, mask.data());
  sched_setaffinity(0, sizeof mask, mask.data());  // which is only for speed, so a refusal is no error
}

double resident_bytes() {
  malloc_trim(0);
  return status_bytes("VmRSS:");
}

double peak_resident_bytes() { return status_bytes("VmHWM:"); }

void return_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 1 << 20);
  mallopt(M_TRIM_THRESHOLD, 2 << 20);
}

std::string name() {
  std::array<char, 256> text{};
  gethostname(text.data(), text.size() - 1);
  return text.data();
}

}  // namespace khamsin::host
