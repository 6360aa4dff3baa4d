#include "grids/overset/fringe_exchange.hpp"

#include <utility>

#include "kernels/device/launch.cuh"
#include "kernels/gas/gas_properties.hpp"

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

/// Lays the ranks' slots end to end, and leaves in `slots` where each rank's begin.
std::vector<Message> lay_out(std::vector<int>& slots) {
  std::vector<Message> messages;
  int offset = 0;
  for (int rank = 0; rank < count_of(slots); ++rank) {
    if (slots[rank] > 0) messages.push_back({rank, offset, slots[rank]});
    offset += std::exchange(slots[rank], offset);
  }
  return messages;
}

std::vector<Message> scaled(std::vector<Message> messages, Index slot_size) {
  for (Message& message : messages)
    message = {message.peer, message.offset * slot_size, message.count * slot_size};
  return messages;
}

struct SumDonors {
  Layout layout;
  DeviceView<const DonorShare> shares;
  FieldsView fields;
  DeviceView<double> send_buffer;

  KH_INLINE auto operator()(Index entry) const {
    const DonorShare share = shares[entry];
    const double* const first = &fields(0, share.first_column * layout.nk);
    double* const sums = &send_buffer[Index{share.slot} * gas_variables * layout.nk];
    const Index row = layout.stride(0), column = layout.nk, stride = fields.stride;
    return [=](int k) {
      double sum[gas_variables] = {};
      KH_UNROLL
      for (int n = 0; n < 16; ++n) {  // weights past the extent are zero; fixed bounds let the loop vectorise
        const double weight = share.weights[0][n / 4] * share.weights[1][n % 4];
        const double* const donor =
            first + lesser(n / 4, share.extent[0] - 1) * row + lesser(n % 4, share.extent[1] - 1) * column;
        KH_UNROLL
        for (int variable = 0; variable < gas_variables; ++variable)
          sum[variable] += weight * donor[variable * stride + k];
      }
      KH_UNROLL
      for (int variable = 0; variable < gas_variables; ++variable)
        sums[variable * column + k] = sum[variable];
    };
  }
};

struct SetFringes {
  Index nk;
  DeviceView<const FringeSum> sums;
  DeviceView<const double> receive_buffer;
  FieldsView fields;

  KH_INLINE auto operator()(Index entry) const {
    return [sum = sums[entry], *this](int k) {
      KH_UNROLL
      for (int variable = 0; variable < gas_variables; ++variable) {
        const auto share = [&](int n) {
          return receive_buffer[(Index{sum.slots[n]} * gas_variables + variable) * nk + k];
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
    : exchange_(exchange), blocks_(domain.blocks.size()) {
  const int me = exchange.communicator().rank();
  std::vector<Node> first(blocks_.size());
  for (int block = 0; block < count_of(blocks_); ++block) {
    blocks_[block].layout.nk = domain.span.points;
    if (!domain.partitions[block].has_patch(me)) continue;
    blocks_[block].layout = domain.partitions[block].layout(me, domain.span.points);
    first[block] = domain.partitions[block].first_node(me);
  }
  const auto column_of = [&](int block, Node node) {
    return blocks_[block].layout.column(node.i - first[block].i, node.j - first[block].j);
  };

  std::vector<int> outgoing(exchange.communicator().size()), incoming(outgoing.size());
  for (const Fringe& fringe : domain.fringes) {
    const int receiver = domain.partitions[fringe.block].rank_of(fringe.node);
    for_each_share(domain, fringe, [&](int donor, DonorRange /*along_i*/, DonorRange /*along_j*/) {
      if (donor == me) ++outgoing[receiver];
      if (receiver == me) ++incoming[donor];
    });
  }
  sends_ = lay_out(outgoing);
  receives_ = lay_out(incoming);

  std::vector<std::vector<DonorShare>> shares(blocks_.size());
  std::vector<std::vector<FringeSum>> sums(blocks_.size());
  for (const Fringe& fringe : domain.fringes) {
    const int receiver = domain.partitions[fringe.block].rank_of(fringe.node);
    FringeSum sum{};
    for_each_share(domain, fringe, [&](int donor, DonorRange along_i, DonorRange along_j) {
      if (receiver == me) sum.slots[sum.shares++] = incoming[donor]++;
      if (donor != me) return;
      DonorShare share{column_of(fringe.donor_block, {along_i.first_index, along_j.first_index}),
                       {along_i.length, along_j.length},
                       {},
                       outgoing[receiver]++};
      for (int n = 0; n < along_i.length; ++n)
        share.weights[0][n] = fringe.weights[0][along_i.first_weight + n];
      for (int n = 0; n < along_j.length; ++n)
        share.weights[1][n] = fringe.weights[1][along_j.first_weight + n];
      shares[fringe.donor_block].push_back(share);
      ++outgoing_slots_;
    });
    if (receiver != me) continue;
    sum.column = column_of(fringe.block, fringe.node);
    sums[fringe.block].push_back(sum);
  }
  for (int block = 0; block < count_of(blocks_); ++block) {
    blocks_[block].shares = DeviceBuffer(shares[block]);
    blocks_[block].sums = DeviceBuffer(sums[block]);
  }
}

void FringeExchange::interpolate(const std::vector<FieldsView>& fields_of_block) {
  if (sends_.empty() && receives_.empty()) return;
  const int nk = blocks_.front().layout.nk;
  const Index slot_size = Index{gas_variables} * nk;
  const DeviceView<double> send_buffer = exchange_.send_buffer(outgoing_slots_ * slot_size);
  for (int block = 0; block < count_of(blocks_); ++block) {
    const OfBlock& own = blocks_[block];
    for_each_in_rows(own.shares.size(), nk,
                     SumDonors{own.layout, own.shares.view(), fields_of_block[block], send_buffer});
  }
  const DeviceView<const double> receive_buffer =
      exchange_.send_and_receive(scaled(sends_, slot_size), scaled(receives_, slot_size));
  for (int block = 0; block < count_of(blocks_); ++block) {
    for_each_in_rows(blocks_[block].sums.size(), nk,
                     SetFringes{nk, fringes(block), receive_buffer, fields_of_block[block]});
  }
}

}  // namespace khamsin
