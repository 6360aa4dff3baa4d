#include "kernels/compact/line_operator.hpp"

#include <map>

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

Lines lines_along(const Layout& layout, int axis, const LineSplit& line, int reach) {
  const int outer = axis == 0 ? 1 : 0, inner = axis == 2 ? 1 : 2;
  Lines lines;
  lines.length = layout.extent(axis);
  lines.halo = axis < 2 ? layout.halo(axis) : line.periodic ? 3 : 0;
  lines.reach = reach;
  lines.is_along_span = axis == 2;
  lines.topology = line.pieces() > 1 ? LineTopology::partitioned
                   : line.periodic   ? LineTopology::periodic
                                     : LineTopology::open;
  const int overhang = line.pieces() > 1 ? lines.halo : 0;
  // The halos beyond an open end hold nothing.
  const int first = line.neighbour(-1) < 0 ? 0 : -overhang,
            end = lines.length + (line.neighbour(+1) < 0 ? 0 : overhang),
            depth = overhang + reach + stencil_lag;
  lines.summed[0] = {first, line.neighbour(-1) < 0 ? first : lesser(first + depth, end)};
  lines.summed[1] = {line.neighbour(+1) < 0 ? end : greater(end - depth, lines.summed[0].end), end};
  lines.outer_count = layout.extent(outer);
  lines.inner_count = layout.extent(inner);
  lines.origin = layout.index(0, 0, 0);
  lines.step = layout.stride(axis);
  lines.outer_stride = layout.stride(outer);
  lines.inner_stride = layout.stride(inner);
  lines.span_points = layout.nk;
  lines.factor_step = axis == 2 ? 1 : lines.step / layout.nk;
  return lines;
}

template <class T>
void append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

/// Inputs that wrap by index have no halos, so those points' weights go to the points that they stand for.
void fold_halos(std::vector<InterfaceWeights>& weights, int length, int halo) {
  for (int n = 0; n < 2 * halo; ++n) {
    const int i = n < halo ? n - halo : length + n - halo;
    for (int end = 0; end < 4; ++end)
      weights[halo + wrapped(i, length)].weight[end] += weights[halo + i].weight[end];
  }
}

/// Adds the terms of `Count` sources to the interface values. The fixed count lets the CPU vectorise.
template <int Count>
struct CombineInterfaceSums {
  Lines lines;
  int first_source, sources;
  DeviceView<const InterfaceCoupling> couplings;
  DeviceView<const double> sums;
  FieldsView interface_values;

  KH_INLINE auto operator()(Index row) const {
    const int kind = lines.kind_of_outer[split(row, lines.outer_count).inner];
    return [*this, kind, row](int inner) {
      const Index slot = row * lines.inner_count + inner;
      double known[4];
      KH_UNROLL
      for (int end = 0; end < 4; ++end) known[end] = first_source > 0 ? interface_values(end, slot) : 0.0;
      KH_UNROLL
      for (int n = 0; n < 2 * Count; ++n) {
        const InterfaceCoupling& coupling = couplings[Index{kind} * sources + first_source + n / 2];
        const double sum = sums[(2 * first_source + n) * interface_values.stride + slot];
        KH_UNROLL
        for (int end = 0; end < 4; ++end) known[end] += coupling.weight[end][n % 2] * sum;
      }
      KH_UNROLL
      for (int end = 0; end < 4; ++end) interface_values(end, slot) = known[end];
    };
  }
};

}  // namespace

LineOperator::LineOperator(const LineSystems& systems, const Layout& layout, int axis, const LineSplit& line,
                           LineResources& resources)
    : resources_(&resources), axis_(axis) {
  const int reach = reach_of(systems.interior);
  lines_ = lines_along(layout, axis, line, reach);
  std::vector<PieceEnd> sources;
  for (int piece = 0; piece < line.pieces() && is_partitioned(); ++piece) {
    for (int side = 0; side < 2; ++side) {
      if (reaches(line, {line.piece, side}, piece, reach)) reached_ranks_[side].push_back(line.ranks[piece]);
      if (!reaches(line, {piece, side}, line.piece, reach)) continue;
      sources.push_back({piece, side});
      source_ranks_.push_back(line.ranks[piece]);
    }
  }

  std::map<std::string, int> kind_of_key;
  std::vector<int> kinds;
  LineFactors all;
  for (int outer = 0; outer < lines_.outer_count; ++outer) {
    const auto [entry, is_new] = kind_of_key.emplace(systems.key(outer), count_of(kind_of_key));
    kinds.push_back(entry->second);
    if (!is_new) continue;
    LineFactors factors = factorise_line(systems.rows(outer), line, lines_.halo, sources);
    if (lines_.topology == LineTopology::periodic)
      fold_halos(factors.interface_weights, lines_.length, lines_.halo);
    append(all.rows, factors.rows);
    append(all.interface_weights, factors.interface_weights);
    append(all.couplings, factors.couplings);
  }
  kinds_ = DeviceBuffer(kinds);
  rows_ = DeviceBuffer(all.rows);
  interface_weights_ = DeviceBuffer(all.interface_weights);
  couplings_ = DeviceBuffer(all.couplings);
  lines_.kind_of_outer = kinds_.view();
  lines_.all_rows = rows_.view();
  lines_.all_interface_weights = interface_weights_.view();
  sweep_ = std::make_unique<LineSweep>(lines_, far_row_of(systems.interior));
}

void LineOperator::exchange_interface_values(AnyFields input, const OverlappedTask& overlapped) {
  if (!is_partitioned()) return overlapped();
  const Index slots = lines_.count() * input.count, pair = 2 * slots;
  sweep_->sum_for_interface(input, {resources_->exchange.send_buffer(4 * slots).data, slots, 4});
  std::vector<Message> sends, receives;
  for (int side = 0; side < 2; ++side) {
    for (const int rank : reached_ranks_[side]) sends.push_back({rank, side * pair, pair});
  }
  for (const int rank : source_ranks_) receives.push_back({rank, size_of(receives) * pair, pair});
  const DeviceView<const double> sums = resources_->exchange.send_and_receive(sends, receives, overlapped);

  interface_values_ = {resources_->interface_values[axis_].workspace(4 * slots).data, slots, 4};
  // A cut gives two sources, and a wide patch has two cuts.
  const Index rows = Index{input.count} * lines_.outer_count;
  const int sources = count_of(source_ranks_);
  int first = 0;
  for (; first + 4 <= sources; first += 4)
    for_each_in_rows(
        rows, lines_.inner_count,
        CombineInterfaceSums<4>{lines_, first, sources, couplings_.view(), sums, interface_values_});
  if (first < sources)
    for_each_in_rows(
        rows, lines_.inner_count,
        CombineInterfaceSums<2>{lines_, first, sources, couplings_.view(), sums, interface_values_});
}

}  // namespace khamsin
