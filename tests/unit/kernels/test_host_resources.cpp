// Control groups as Slurm and containers lay them out, in a folder that stands in for the root.
#include <unistd.h>

#include <fstream>

#include "kernels/host/resources.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

host::CgroupLimits limits_with(const std::vector<std::pair<std::string, std::string>>& files) {
  const std::filesystem::path root =
      std::filesystem::temp_directory_path() / ("khamsin_root_" + std::to_string(getpid()));
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const host::CgroupLimits limits = host::cgroup_limits(root);
  std::filesystem::remove_all(root);
  return limits;
}

TEST_CASE("the cores near a GPU are those of its list that the job may use") {
  const std::filesystem::path root =
                                  std::filesystem::temp_directory_path() / ("pci" + std::to_string(getpid())),
                              device = root / "sys/bus/pci/devices/0000:41:00.0";
  std::filesystem::create_directories(device);
  std::ofstream(device / "local_cpulist") << "2-4,7,64-79\n";
  CHECK(host::cores_near("0000:41:00.0", {0, 3, 4, 5, 7, 64}, root) == std::vector{3, 4, 7, 64});
  CHECK(host::cores_near("0000:41:00.0", {0, 1}, root) == std::vector{0, 1});
  CHECK(host::cores_near("0000:42:00.0", {3, 9}, root) == std::vector{3, 9});
  std::filesystem::remove_all(root);
}

TEST_CASE("a job's limit in version 2 binds its tasks") {
  const host::CgroupLimits limits = limits_with(
      {{"proc/self/cgroup", "0::/slurm/job_7/step_0/task_0"},
       {"proc/self/mountinfo", "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate"},
       {"sys/fs/cgroup/slurm/memory.max", "9000"},
       {"sys/fs/cgroup/slurm/job_7/memory.max", "4000"},
       {"sys/fs/cgroup/slurm/job_8/memory.max", "1000"},
       {"sys/fs/cgroup/slurm/job_7/cpu.max", "250000 100000"},
       {"sys/fs/cgroup/slurm/job_7/step_0/cpu.max", "max 100000"},
       {"sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max"}});
  CHECK(limits.memory_bytes == 4000);
  CHECK(limits.cores == 2.5);
}

TEST_CASE("a container in version 1 sees its own group at the mount point") {
  const host::CgroupLimits limits =
      limits_with({{"proc/self/cgroup", "5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc/inner"},
                   {"proc/self/mountinfo",
                    "1 0 0:1 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n"
                    "2 0 0:2 /docker/abc /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct"},
                   {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"},
                   {"sys/fs/cgroup/memory/inner/memory.limit_in_bytes", "2000"},
                   {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1"},
                   {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000"}});
  CHECK(limits.memory_bytes == 2000);
  CHECK(limits.cores > 1e300);
}

}  // namespace
}  // namespace khamsin
