#pragma once

#include "kernels/device/buffer.hpp"

namespace khamsin {

/// Thrust's stable sort, with its temporary storage kept from one call to the next.
class Sorter {
 public:
  /// Sorts `keys`, and returns for each position where its key was. The result lasts until the next call.
  DeviceView<const Index> sort(DeviceView<Index> keys);

 private:
  DeviceBuffer<Index> order_;
  std::vector<DeviceBuffer<char>> scratch_;
};

}  // namespace khamsin
