#include "grids/overset/fringe_exchange.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

/// Consecutive donors along one direction that lie in one patch.
struct DonorRange {
  int first_index, first_weight, length;
};

std::vector<DonorRange> ranges_of(const BlockPartition& partition, int axis, int first_donor) {
  std::vector<DonorRange> ranges;
  for (int n = 0; n < 4; ++n) {
    const int index = wrapped(first_donor + n, partition.shape.points[axis]);
    if (n == 0 || index == partition.cut(axis, partition.piece_of(axis, index)))
      ranges.push_back({index, n, 0});
    ++ranges.back().length;
  }
  return ranges;
}

/// Calls visit(the donors' rank, their run along i, their run along j) for each share of a fringe point.
template <class Visit>
void for_each_share(const Domain& domain, const Fringe& fringe, const Visit& visit) {
  const BlockPartition& partition = domain.partitions[fringe.donor_block];
  for (const DonorRange& along_i : ranges_of(partition, 0, fringe.first_donor.i)) {
    for (const DonorRange& along_j : ranges_of(partition, 1, fringe.first_donor.j)) {
      visit(partition.rank_of({along_i.first_index, along_j.first_index}), along_i, along_j);
    }
  }
}

FringeLink link_of(const Fringe& fringe) { return {fringe.donor_block, fringe.block}; }

/// For each peer, and within that for each link.
using SlotCounts = std::map<std::pair<int, FringeLink>, int>;

/// Lays the slots end to end, and leaves in `slots` where those of each peer and link begin.
std::map<FringeLink, std::vector<Message>> lay_out(SlotCounts& slots) {
  std::map<FringeLink, std::vector<Message>> messages;
  int offset = 0;
  for (auto& [key, count] : slots) {
    messages[key.second].push_back({key.first, offset, count});
    offset += std::exchange(count, offset);
  }
  return messages;
}

/// In doubles, with a peer's neighbouring stretches as one message. The peer joins the same ones.
std::vector<Message> joined_messages(std::vector<Message> stretches, Index slot_size) {
  std::ranges::sort(stretches, {}, &Message::offset);
  std::vector<Message> messages;
  for (const Message& stretch : stretches) {
    const Index offset = stretch.offset * slot_size;
    if (messages.empty() || messages.back().peer != stretch.peer ||
        messages.back().offset + messages.back().count != offset)
      messages.push_back({stretch.peer, offset, 0});
    messages.back().count += stretch.count * slot_size;
  }
  return messages;
}

template <int Variables>
struct SumDonors {
  Layout layout;
  DeviceView<const DonorShare> shares;
  FieldsView fields;
  DeviceView<double> send_buffer;

  KH_INLINE auto operator()(Index entry) const {
    const DonorShare share = shares[entry];
    const double* const first = &fields(0, share.first_column * layout.nk);
    double* const sums = &send_buffer[Index{share.slot} * Variables * layout.nk];
    const Index row = layout.stride(0), column = layout.nk, stride = fields.stride;
    return [=](int k) {
      double sum[Variables] = {};
      KH_UNROLL
      for (int n = 0; n < 16; ++n) {  // weights past the extent are zero; fixed bounds let the loop vectorise
        const double weight = share.weights[0][n / 4] * share.weights[1][n % 4];
        const double* const donor =
            first + lesser(n / 4, share.extent[0] - 1) * row + lesser(n % 4, share.extent[1] - 1) * column;
        KH_UNROLL
        for (int variable = 0; variable < Variables; ++variable)
          sum[variable] += weight * donor[variable * stride + k];
      }
      KH_UNROLL
      for (int variable = 0; variable < Variables; ++variable) sums[variable * column + k] = sum[variable];
    };
  }
};

template <int Variables>
struct SetFringes {
  Index nk;
  DeviceView<const FringeSum> sums;
  DeviceView<const double> receive_buffer;
  FieldsView fields;

  KH_INLINE auto operator()(Index entry) const {
    return [sum = sums[entry], *this](int k) {
      KH_UNROLL
      for (int variable = 0; variable < Variables; ++variable) {
        const auto share = [&](int n) {
          return receive_buffer[(Index{sum.slots[n]} * Variables + variable) * nk + k];
        };
        double value = share(0);
        KH_UNROLL
        for (int n = 1; n < 4; ++n) {
          if (n < sum.shares) value += share(n);
        }
        fields(variable, sum.column * nk + k) = value;
      }
    };
  }
};

}  // namespace

FringeExchange::FringeExchange(const Domain& domain, Exchange& exchange)
    : exchange_(exchange), layouts_(domain.blocks.size()) {
  const int me = exchange.communicator().rank();
  std::vector<Node> first(layouts_.size());
  for (int block = 0; block < count_of(layouts_); ++block) {
    layouts_[block].nk = domain.span.points;
    if (!domain.partitions[block].has_patch(me)) continue;
    layouts_[block] = domain.partitions[block].layout(me, domain.span.points);
    first[block] = domain.partitions[block].first_node(me);
  }
  const auto column_of = [&](int block, Node node) {
    return layouts_[block].column(node.i - first[block].i, node.j - first[block].j);
  };

  std::set<FringeLink> links;
  SlotCounts outgoing, incoming;
  for (const Fringe& fringe : domain.fringes) {
    links.insert(link_of(fringe));
    const int receiver = domain.partitions[fringe.block].rank_of(fringe.node);
    for_each_share(domain, fringe, [&](int donor, DonorRange /*along_i*/, DonorRange /*along_j*/) {
      if (donor == me) ++outgoing[{receiver, link_of(fringe)}];
      if (receiver == me) ++incoming[{donor, link_of(fringe)}];
    });
  }
  auto sends = lay_out(outgoing), receives = lay_out(incoming);

  std::map<FringeLink, std::vector<DonorShare>> shares;
  std::map<FringeLink, std::vector<FringeSum>> sums;
  for (const Fringe& fringe : domain.fringes) {
    const FringeLink link = link_of(fringe);
    const int receiver = domain.partitions[fringe.block].rank_of(fringe.node);
    FringeSum sum{};
    for_each_share(domain, fringe, [&](int donor, DonorRange along_i, DonorRange along_j) {
      if (receiver == me) sum.slots[sum.shares++] = incoming[{donor, link}]++;
      if (donor != me) return;
      DonorShare share{column_of(fringe.donor_block, {along_i.first_index, along_j.first_index}),
                       {along_i.length, along_j.length},
                       {},
                       outgoing[{receiver, link}]++};
      for (int n = 0; n < along_i.length; ++n)
        share.weights[0][n] = fringe.weights[0][along_i.first_weight + n];
      for (int n = 0; n < along_j.length; ++n)
        share.weights[1][n] = fringe.weights[1][along_j.first_weight + n];
      shares[link].push_back(share);
      ++outgoing_slots_;
    });
    if (receiver != me) continue;
    sum.column = column_of(fringe.block, fringe.node);
    sums[link].push_back(sum);
  }
  for (const FringeLink link : links) {
    links_.push_back(link);
    parts_.push_back({DeviceBuffer(shares[link]), DeviceBuffer(sums[link]), sends[link], receives[link]});
  }
}

template <int Variables>
void FringeExchange::interpolate(const std::vector<FieldsView>& fields_of_block,
                                 const LinkSelection& is_selected) {
  std::vector<int> selected;
  std::vector<Message> sends, receives;
  for (int link = 0; link < count_of(links_); ++link) {
    if (!is_selected(links_[link])) continue;
    selected.push_back(link);
    sends.insert(sends.end(), parts_[link].sends.begin(), parts_[link].sends.end());
    receives.insert(receives.end(), parts_[link].receives.begin(), parts_[link].receives.end());
  }
  if (sends.empty() && receives.empty()) return;

  const int nk = layouts_.front().nk;
  const Index slot_size = Index{Variables} * nk;
  const DeviceView<double> send_buffer = exchange_.send_buffer(outgoing_slots_ * slot_size);
  for (const int link : selected) {
    const int donor = links_[link].donor;
    for_each_in_rows(parts_[link].shares.size(), nk,
                     SumDonors<Variables>{layouts_[donor], parts_[link].shares.view(), fields_of_block[donor],
                                          send_buffer});
  }
  const DeviceView<const double> receive_buffer =
      exchange_.send_and_receive(joined_messages(sends, slot_size), joined_messages(receives, slot_size));
  for (const int link : selected) {
    for_each_in_rows(
        fringes(link).size, nk,
        SetFringes<Variables>{nk, fringes(link), receive_buffer, fields_of_block[links_[link].receiver]});
  }
}

template void FringeExchange::interpolate<4>(const std::vector<FieldsView>&, const LinkSelection&);
template void FringeExchange::interpolate<5>(const std::vector<FieldsView>&, const LinkSelection&);

}  // namespace khamsin
