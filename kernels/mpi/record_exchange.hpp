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

class RecordExchange {
 public:
  explicit RecordExchange(Exchange& exchange) : exchange_(exchange), next_(exchange.communicator().size()) {}

  /// `counts` has the records for each rank, `pack` writes them, and the result is all that arrived here.
  DeviceView<const double> send(const std::vector<Index>& counts, int record_width,
                                const std::function<void(RecordBuffer)>& pack);

 private:
  Exchange& exchange_;
  DeviceBuffer<Index> next_;
};

}  // namespace khamsin
