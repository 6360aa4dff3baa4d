// Timing of the parts of a step.
#pragma once

#include <chrono>
#include <map>
#include <string_view>

namespace khamsin {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// Names its scope as an NVTX range, and adds the host's time in it to the name's total.
class Phase {
 public:
  explicit Phase(const char* literal_name);
  ~Phase();
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;

  /// Seconds in each phase since the last call.
  static std::map<std::string_view, double> take_totals();

 private:
  const char* name_;
  Stopwatch watch_;
};

}  // namespace khamsin
