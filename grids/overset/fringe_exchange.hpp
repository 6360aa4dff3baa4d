// Overset interpolation. Each rank sums the donors that it holds, so a stencil may lie across patches.
#pragma once

#include "grids/domain.hpp"
#include "kernels/mpi/exchange.hpp"

namespace khamsin {

/// The part of a fringe point's donors that one patch holds. Those that it lacks have no weight.
struct DonorShare {
  int offsets[2][4];  ///< a donor's column is the sum of one along i and one along j
  double weights[2][4];
  Index target;  ///< the fringe point's column, or its slot in the send buffer
};

/// A fringe point of this rank with donors on others, and the receive buffer's slots of the shares that add
/// up to its value.
struct FringeSum {
  Index column;
  int shares;
  int slots[4];
};

/// The fringe points of one block that have their donors in one other, or in its own periodic image.
struct FringeLink {
  int donor, receiver;

  bool operator<(FringeLink other) const {
    return donor != other.donor ? donor < other.donor : receiver < other.receiver;
  }
};

using LinkSelection = std::function<bool(FringeLink)>;

class FringeExchange {
 public:
  FringeExchange(const Domain& domain, Exchange& exchange);

  /// Sets the fringe points of the selected links, which all ranks must agree on. A block's fields are empty
  /// where this rank has no patch of it. There may be 4 or 5 variables.
  template <int Variables>
  void interpolate(const std::vector<FieldsView>& fields_of_block, const LinkSelection& is_selected);

  /// The same on every rank.
  const std::vector<FringeLink>& links() const { return links_; }
  /// The columns of this rank's fringe points.
  DeviceView<const Index> fringes(int link) const { return parts_[link].columns.view(); }

 private:
  /// This rank's part in one link.
  struct LinkPart {
    DeviceBuffer<Index> columns;
    DeviceBuffer<DonorShare> local;  ///< for the fringe points that are on one rank with all their donors
    DeviceBuffer<DonorShare> shares;
    DeviceBuffer<FringeSum> sums;
    std::vector<Message> sends, receives;  ///< counted in slots
  };

  Exchange& exchange_;
  std::vector<Layout> layouts_;  ///< of each block
  std::vector<FringeLink> links_;
  std::vector<LinkPart> parts_;
  Index outgoing_slots_ = 0;
};

}  // namespace khamsin
