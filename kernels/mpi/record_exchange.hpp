// Sends records from any rank to any other, once kernels have counted them.
#pragma once

#include <functional>

#include "kernels/mpi/exchange.hpp"

namespace khamsin {

/// For a kernel: `next[rank]` is where the next record for that rank goes, and is advanced atomically.
struct RecordBuffer {
  DeviceView<double> values;
  DeviceView<Index> next;
};

struct RecordKind {
  int width;
  std::vector<Index> counts;  ///< for each rank
  std::function<void(RecordBuffer)> pack;
};

class RecordExchange {
 public:
  explicit RecordExchange(Exchange& exchange) : exchange_(exchange) {}

  /// Returns the records of each kind that arrived here. Only ranks with records for each other exchange
  /// messages.
  std::vector<DeviceView<const double>> send(const std::vector<RecordKind>& kinds);

 private:
  Exchange& exchange_;
  DeviceBuffer<Index> next_;
  bool is_odd_round_ = false;
};

}  // namespace khamsin
