#pragma once

#include "kernels/device/buffer.hpp"

namespace khamsin {

/// Thrust's stable sort, with its temporary storage kept from one call to the next.
class Sorter {
 public:
  /// Sorts `keys`, and returns for each position where its key was. The result lasts until the next call.
  DeviceView<const Index> sort(DeviceView<Index> keys);
  /// Replaces each count by the sum of those before it, as a counting sort needs.
  void sum_preceding(DeviceView<Index> counts);

 private:
  DeviceBuffer<Index> order_;
  std::vector<DeviceBuffer<char>> scratch_;
};

}  // namespace khamsin
