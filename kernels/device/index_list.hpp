// A list that one kernel fills and the next goes through, without the host ever learning its length.
#pragma once

#include "kernels/device/buffer.hpp"

namespace khamsin {

struct IndexList {
  DeviceView<Index> entries;
  Index* count;
};

class IndexListBuffer {
 public:
  /// An empty list with room for this many.
  IndexList start(Index capacity) {
    count_.clear();
    return {entries_.workspace(capacity), count_.view().data};
  }

 private:
  DeviceBuffer<Index> entries_, count_{1};
};

}  // namespace khamsin
