#include "grids/patches/fringe_exchange.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

/// Consecutive donors along one direction that lie in one patch.
struct DonorRange {
  int first_index, first_weight, length;
};

/// One for each piece that holds any of the donors that the point may have.
std::vector<DonorRange> ranges_of(const BlockPartition& partition, int axis, const Fringe& fringe) {
  if (partition.pieces[axis] == 1)
    return {{wrapped(fringe.first_donor[axis], partition.shape.points[axis]), 0, fringe.width(axis)}};
  std::vector<DonorRange> ranges;
  for (int n = 0; n < fringe.width(axis); ++n) {
    const int index = wrapped(fringe.first_donor[axis] + n, partition.shape.points[axis]);
    const auto is_its_piece = [&](const DonorRange& range) {
      return partition.piece_of(axis, index) == partition.piece_of(axis, range.first_index);
    };
    if (std::ranges::none_of(ranges, is_its_piece)) ranges.push_back({index, n, 0});
    ++ranges.back().length;
  }
  return ranges;
}

/// Calls visit(the donors' rank, their run along i, their run along j) for each patch that holds donors of a
/// fringe point.
template <class Visit>
void for_each_part(const Domain& domain, const Fringe& fringe, const Visit& visit) {
  const BlockPartition& partition = domain.partitions[fringe.donor_block];
  for (const DonorRange& along_i : ranges_of(partition, 0, fringe)) {
    for (const DonorRange& along_j : ranges_of(partition, 1, fringe)) {
      visit(partition.rank_of({along_i.first_index, along_j.first_index}), along_i, along_j);
    }
  }
}

/// Whether a fringe point and all its donors are on one rank, so that they need no buffers.
bool is_local(const Domain& domain, const Fringe& fringe) {
  const int receiver = domain.partitions[fringe.block].rank_of(fringe.node);
  bool is_all_there = true;
  for_each_part(domain, fringe, [&](int donor, DonorRange /*along_i*/, DonorRange /*along_j*/) {
    is_all_there = is_all_there && donor == receiver;
  });
  return is_all_there;
}

/// For a patch with this layout and first node.
PartialStencil stencil_of(const Domain& domain, const Fringe& fringe, const std::array<DonorRange, 2>& ranges,
                          const Layout& layout, Node first) {
  PartialStencil stencil{};
  for (int axis = 0; axis < 2; ++axis) {
    const DonorRange range = ranges[axis];
    for (int n = 0; n < 4; ++n) {
      const int index = wrapped(range.first_index + lesser(n, range.length - 1),
                                domain.blocks[fringe.donor_block].shape.points[axis]);
      stencil.offsets[axis][n] = (index - first[axis] + layout.halo(axis)) * (axis == 0 ? layout.pitch() : 1);
      stencil.weights[axis][n] = n < range.length ? fringe.weights[axis][range.first_weight + n] : 0.0;
    }
  }
  return stencil;
}

FringeLink link_of(const Fringe& fringe) { return {fringe.donor_block, fringe.block, fringe.moves}; }

/// A link's part on the host.
struct LinkLists {
  std::vector<Index> columns;
  std::vector<PartialStencil> local, stencils;
  std::vector<MovingDonors> local_searches, searches;
  std::vector<FringeSum> sums;
  std::vector<int> slots;
};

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

/// A donor's variable, in the form in which it is interpolated.
template <Interpolation How>
KH_INLINE double interpolated_form(int variable, double value) {
  return How == Interpolation::across_shocks && variable % 4 == 0 ? std::log(value) : value;
}

template <Interpolation How>
KH_INLINE double restored_form(int variable, double value) {
  return How == Interpolation::across_shocks && variable % 4 == 0 ? std::exp(value) : value;
}

template <int Variables, Interpolation How>
struct SumDonors {
  Index nk;
  DeviceView<const PartialStencil> stencils;
  FieldsView fields, targets;
  Index target_step;
  bool has_all_donors;

  Index size() const { return stencils.size; }
  KH_INLINE auto operator()(Index entry) const {
    return [stencil = stencils[entry], *this](int k) {
      double sum[Variables] = {};
      KH_UNROLL
      for (int n = 0; n < 16; ++n) {
        const double weight = stencil.weights[0][n / 4] * stencil.weights[1][n % 4];
        const Index donor = (stencil.offsets[0][n / 4] + stencil.offsets[1][n % 4]) * nk + k;
        KH_UNROLL
        for (int variable = 0; variable < Variables; ++variable)
          sum[variable] += weight * interpolated_form<How>(variable, fields(variable, donor));
      }
      KH_UNROLL
      for (int variable = 0; variable < Variables; ++variable)
        targets(variable, stencil.target * target_step + k) =
            has_all_donors ? restored_form<How>(variable, sum[variable]) : sum[variable];
    };
  }
};

template <int Variables, Interpolation How>
struct SetFringes {
  Index nk;
  DeviceView<const FringeSum> sums;
  DeviceView<const int> slots;
  DeviceView<const double> receive_buffer;
  FieldsView fields;

  Index size() const { return sums.size; }
  KH_INLINE auto operator()(Index entry) const {
    return [sum = sums[entry], *this](int k) {
      KH_UNROLL
      for (int variable = 0; variable < Variables; ++variable) {
        const auto term = [&](int n) {
          return receive_buffer[(Index{slots[sum.first_term + n]} * Variables + variable) * nk + k];
        };
        double value = term(0);
        for (int n = 1; n < sum.terms; ++n) value += term(n);
        fields(variable, sum.column * nk + k) = restored_form<How>(variable, value);
      }
    };
  }
};

}  // namespace

std::vector<int> donor_ranks(const Domain& domain, const Fringe& fringe) {
  std::vector<int> ranks;
  for_each_part(domain, fringe,
                [&](int donor, DonorRange /*along_i*/, DonorRange /*along_j*/) { ranks.push_back(donor); });
  return ranks;
}

FringeExchange::FringeExchange(const Domain& domain, const std::vector<Fringe>& fringes, Exchange& exchange,
                               const CompositeGridView<Memory::device>& composite)
    : domain_(domain),
      exchange_(exchange),
      composite_(composite),
      layouts_(domain.blocks.size()),
      first_nodes_(layouts_.size()) {
  const int me = exchange.communicator().rank();
  std::vector<Node>& first = first_nodes_;
  for (int block = 0; block < count_of(layouts_); ++block) {
    layouts_[block].nk = domain.span.points;
    if (!domain.partitions[block].has_patch(me)) continue;
    layouts_[block] = domain.partitions[block].layout(me, domain.span.points);
    first[block] = domain.partitions[block].first_node(me);
  }

  SlotCounts outgoing, incoming;
  for (const Fringe& fringe : fringes) {
    if (is_local(domain, fringe)) continue;
    const int receiver = domain.partitions[fringe.block].rank_of(fringe.node);
    for_each_part(domain, fringe, [&](int donor, DonorRange /*along_i*/, DonorRange /*along_j*/) {
      if (donor == me) ++outgoing[{receiver, link_of(fringe)}];
      if (receiver == me) ++incoming[{donor, link_of(fringe)}];
    });
  }
  auto sends = lay_out(outgoing), receives = lay_out(incoming);

  std::map<FringeLink, LinkLists> lists;
  for (const Fringe& fringe : fringes) {
    const FringeLink link = link_of(fringe);
    LinkLists& list = lists[link];
    const int receiver = domain.partitions[fringe.block].rank_of(fringe.node);
    const bool is_buffered = !is_local(domain, fringe);
    FringeSum sum{layouts_[link.receiver].column(fringe.node.i - first[link.receiver].i,
                                                 fringe.node.j - first[link.receiver].j),
                  count_of(list.slots)};
    for_each_part(domain, fringe, [&](int donor, DonorRange along_i, DonorRange along_j) {
      if (receiver == me && is_buffered) list.slots.push_back(incoming[{donor, link}]++);
      if (donor != me) return;
      PartialStencil stencil = link.moves ? PartialStencil{}
                                          : stencil_of(domain, fringe, {along_i, along_j},
                                                       layouts_[link.donor], first[link.donor]);
      stencil.target = is_buffered ? outgoing[{receiver, link}]++ : sum.column;
      (is_buffered ? list.stencils : list.local).push_back(stencil);
      if (link.moves)
        (is_buffered ? list.searches : list.local_searches)
            .push_back({fringe.search, fringe.first_donor, fringe.latest_first_donor});
    });
    sum.terms = count_of(list.slots) - sum.first_term;
    if (receiver == me) list.columns.push_back(sum.column);
    if (receiver == me && is_buffered) list.sums.push_back(sum);
  }
  for (const auto& [link, list] : lists) {
    links_.push_back(link);
    parts_.push_back({DeviceBuffer(list.columns), DeviceBuffer(list.local), DeviceBuffer(list.stencils),
                      DeviceBuffer(list.sums), DeviceBuffer(list.slots), sends[link], receives[link],
                      DeviceBuffer(list.local_searches), DeviceBuffer(list.searches)});
    outgoing_slots_ += size_of(list.stencils);
  }
}

void FringeExchange::find_donors(double time, const LinkSelection& is_selected) {
  std::vector<DonorUpdate> updates;
  std::vector<Placement> placements;
  for (int number = 0; number < count_of(links_); ++number) {
    const FringeLink link = links_[number];
    LinkPart& part = parts_[number];
    if (!link.moves || !is_selected(link) || std::exchange(part.time, time) == time) continue;
    if (placements.empty()) placements = domain_.frames.placements(time, domain_.assembly().leg.middle());
    const auto add = [&](const DeviceBuffer<MovingDonors>& searches, DeviceBuffer<PartialStencil>& stencils) {
      updates.push_back({composite_, placements[link.receiver], placements[link.donor], link.donor,
                         layouts_[link.donor], first_nodes_[link.donor], searches.view(), stencils.view()});
    };
    add(part.local_searches, part.local);
    add(part.searches, part.stencils);
  }
  update_donors(updates);
}

template <int Variables, Interpolation How>
void FringeExchange::interpolate(const std::vector<FieldsView>& fields_of_block, double time,
                                 const LinkSelection& is_selected) {
  find_donors(time, is_selected);
  const int nk = layouts_.front().nk;
  const Index slot_size = Index{Variables} * nk;
  const FieldsView send_buffer{exchange_.send_buffer(outgoing_slots_ * slot_size).data, nk, Variables};
  std::vector<Message> sends, receives;
  std::vector<SumDonors<Variables, How>> local, sent;
  std::vector<SetFringes<Variables, How>> received;
  for (int link = 0; link < count_of(links_); ++link) {
    if (!is_selected(links_[link])) continue;
    const LinkPart& part = parts_[link];
    const FieldsView donors = fields_of_block[links_[link].donor],
                     fringes = fields_of_block[links_[link].receiver];
    sends.insert(sends.end(), part.sends.begin(), part.sends.end());
    receives.insert(receives.end(), part.receives.begin(), part.receives.end());
    local.push_back({nk, part.local.view(), donors, fringes, nk, true});
    sent.push_back({nk, part.stencils.view(), donors, send_buffer, slot_size, false});
    received.push_back({nk, part.sums.view(), part.slots.view(), {}, fringes});
  }

  // Donors are solved points, so no link writes what another reads.
  if (sends.empty() && receives.empty()) return for_each_in_joined_rows(local, nk);
  for_each_in_joined_rows(sent, nk);
  exchange_.start(joined_messages(sends, slot_size), joined_messages(receives, slot_size));
  for_each_in_joined_rows(local, nk);
  const DeviceView<const double> receive_buffer = exchange_.finish();
  for (SetFringes<Variables, How>& one : received) one.receive_buffer = receive_buffer;
  for_each_in_joined_rows(received, nk);
}

template void FringeExchange::interpolate<4>(const std::vector<FieldsView>&, double, const LinkSelection&);
template void FringeExchange::interpolate<5>(const std::vector<FieldsView>&, double, const LinkSelection&);
template void FringeExchange::interpolate<5, Interpolation::across_shocks>(const std::vector<FieldsView>&,
                                                                           double, const LinkSelection&);

}  // namespace khamsin
