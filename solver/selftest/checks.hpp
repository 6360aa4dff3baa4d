// The lines of `khamsin selftest`. A new feature adds its own to `selftest_checks`.
#pragma once

#include "solver/selftest/small_run.hpp"

namespace khamsin {

struct SelftestCheck {
  const char* name;
  const char* meaning;
  /// The same on every rank.
  double (*measure_error)(const SelftestSetting&);
  /// About three times the error of the scheme itself, or a bound on round-off.
  double limit;
};

std::vector<SelftestCheck> selftest_checks();

}  // namespace khamsin
