#include "kernels/device/phase.hpp"

#include <utility>

#include "kernels/device/device.hpp"

namespace khamsin {
namespace {

std::map<std::string_view, double>& totals() {
  static std::map<std::string_view, double> seconds;
  return seconds;
}

}  // namespace

Phase::Phase(const char* literal_name) : name_(literal_name) { device::begin_range(name_); }

Phase::~Phase() {
  device::end_range();
  totals()[name_] += watch_.seconds();
}

std::map<std::string_view, double> Phase::take_totals() { return std::exchange(totals(), {}); }

}  // namespace khamsin
