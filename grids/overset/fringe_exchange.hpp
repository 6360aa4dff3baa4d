// Overset interpolation. Each rank sums the donors that it holds, so a stencil may lie across patches.
#pragma once

#include "grids/domain.hpp"
#include "kernels/mpi/exchange.hpp"

namespace khamsin {

/// The part of a fringe point's donors that one patch holds: a rectangle.
struct DonorShare {
  Index first_column;
  int extent[2];
  double weights[2][4];
  int slot;  ///< in the send buffer
};

/// A fringe point of this rank, and the receive buffer's slots of the shares that add up to its value.
struct FringeSum {
  Index column;
  int shares;
  int slots[4];
};

class FringeExchange {
 public:
  FringeExchange(const Domain& domain, Exchange& exchange);

  /// Sets the fringe points of every block's fields, which are empty where this rank has no patch.
  void interpolate(const std::vector<FieldsView>& fields_of_block);

  DeviceView<const FringeSum> fringes(int block) const { return blocks_[block].sums.view(); }

 private:
  struct OfBlock {
    Layout layout;
    DeviceBuffer<DonorShare> shares;
    DeviceBuffer<FringeSum> sums;
  };

  Exchange& exchange_;
  std::vector<OfBlock> blocks_;
  std::vector<Message> sends_, receives_;  ///< counted in slots
  Index outgoing_slots_ = 0;
};

}  // namespace khamsin
