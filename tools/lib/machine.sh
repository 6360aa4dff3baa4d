# shellcheck shell=bash
# What this process may use of the machine. On a cluster that is often a small part.

has_gpu() { nvidia-smi -L 2>/dev/null | grep -q '^GPU'; }

# cgroup_folders CONTROLLER: the process's control group and those above it, in versions 1 and 2.
cgroup_folders() {
  local root=${KHAMSIN_SYSTEM_ROOT:-} controllers path
  [[ -r $root/proc/self/cgroup ]] || return 0
  while IFS=: read -r _ controllers path; do
    [[ -z $controllers || ,$controllers, == *,$1,* ]] || continue
    while echo "$root/sys/fs/cgroup/$controllers$path" && [[ -n ${path%/} ]]; do path=${path%/*}; done
  done <"$root/proc/self/cgroup"
}

smallest() { grep -xE '[0-9]+' | sort -n | sed -n 1p; }

usable_cores() {
  local folder quota period
  {
    env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc # which heeds the affinity, and these two variables
    echo "${SLURM_CPUS_ON_NODE:-}"
    cgroup_folders cpu | while read -r folder; do
      read -r quota period < <(cat "$folder"/{cpu.max,cpu.cfs_quota_us,cpu.cfs_period_us} 2>/dev/null | xargs)
      if [[ $quota =~ ^[0-9]+$ ]]; then echo $(((quota + period - 1) / period)); fi
    done
  } | smallest
}

usable_bytes() {
  local folder
  {
    awk '/^MemAvailable:/ { printf "%.0f\n", 1024 * $2 }' "${KHAMSIN_SYSTEM_ROOT:-}/proc/meminfo"
    cgroup_folders memory | while read -r folder; do
      cat "$folder"/{memory.max,memory.high,memory.limit_in_bytes} 2>/dev/null || true
    done
  } | smallest
}

# Compilers or tests to run at once. A compiler takes up to 2 GB.
job_count() {
  if [[ -n ${CMAKE_BUILD_PARALLEL_LEVEL:-} ]]; then
    echo "$CMAKE_BUILD_PARALLEL_LEVEL"
    return
  fi
  local jobs
  jobs=$(printf '%s\n' "$(usable_cores)" $(($(usable_bytes) / 2000000000)) | smallest)
  echo $((jobs > 0 ? jobs : 1))
}
