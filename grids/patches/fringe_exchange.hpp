// Overset interpolation. Each rank sums the donors that it holds, so a stencil may lie across patches.
#pragma once

#include <tuple>

#include "grids/patches/moving_donors.hpp"
#include "kernels/mpi/exchange.hpp"

namespace khamsin {

/// A fringe point of this rank with donors on others, and the partial sums that add up to its value.
struct FringeSum {
  Index column;
  int first_term, terms;  ///< in the list of their slots in the receive buffer
};

/// The fringe points of one block that have their donors in one other, or in its own periodic image.
struct FringeLink {
  int donor, receiver;
  bool moves;

  bool operator<(FringeLink other) const {
    return std::tie(donor, receiver, moves) < std::tie(other.donor, other.receiver, other.moves);
  }
};

using LinkSelection = std::function<bool(FringeLink)>;

/// `across_shocks` is for a gas's primitive variables. It takes the logarithms of the density and the
/// temperature, which then cannot undershoot to below zero, and keep the pressure even across a contact.
enum class Interpolation { plain, across_shocks };

/// Each of them sends the point a partial sum.
std::vector<int> donor_ranks(const Domain& domain, const Fringe& fringe);

class FringeExchange {
 public:
  /// Fringes that move need the `composite` grid's nodes, and serve for the domain's present leg.
  FringeExchange(const Domain& domain, const std::vector<Fringe>& fringes, Exchange& exchange,
                 const CompositeGridView<Memory::device>& composite = {});

  /// Sets the fringe points of the selected links, which all ranks must agree on. A block's fields are empty
  /// where this rank has no patch of it. There may be 4 or 5 variables. `time` says where the blocks are.
  template <int Variables, Interpolation How = Interpolation::plain>
  void interpolate(const std::vector<FieldsView>& fields_of_block, double time,
                   const LinkSelection& is_selected);

  /// The same on every rank.
  const std::vector<FringeLink>& links() const { return links_; }
  /// The columns of this rank's fringe points.
  DeviceView<const Index> fringes(int link) const { return parts_[link].columns.view(); }

 private:
  /// This rank's part in one link.
  struct LinkPart {
    DeviceBuffer<Index> columns;
    DeviceBuffer<PartialStencil> local;  ///< for the fringe points that are on one rank with all their donors
    DeviceBuffer<PartialStencil> stencils;
    DeviceBuffer<FringeSum> sums;
    DeviceBuffer<int> slots;
    std::vector<Message> sends, receives;                 ///< counted in slots
    DeviceBuffer<MovingDonors> local_searches, searches;  ///< of `local` and `stencils`, if the link moves
    double time = NAN;                                    ///< of the last search
  };

  void find_donors(double time, const LinkSelection& is_selected);

  const Domain& domain_;
  Exchange& exchange_;
  CompositeGridView<Memory::device> composite_;
  std::vector<Layout> layouts_;  ///< of each block
  std::vector<Node> first_nodes_;
  std::vector<FringeLink> links_;
  std::vector<LinkPart> parts_;
  Index outgoing_slots_ = 0;
};

}  // namespace khamsin
