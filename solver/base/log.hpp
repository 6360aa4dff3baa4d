// What the user reads. The root rank prints for all.
#pragma once

#include <fmt/format.h>

#include <cstdio>

#include "kernels/mpi/communicator.hpp"

namespace khamsin {

inline void log_line(const Communicator& ranks, const std::string& text) {
  if (!ranks.is_root()) return;
  fmt::print("{}\n", text);
  std::fflush(stdout);  // a batch job's log should not lag
}

inline void warn(const Communicator& ranks, const std::string& text) {
  if (ranks.is_root()) fmt::print(stderr, "warning: {}\n", text);
}

}  // namespace khamsin
