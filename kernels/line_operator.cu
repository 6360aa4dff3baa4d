#include "kernels/line_operator.hpp"

#include <map>

#include "kernels/launch.cuh"

namespace khamsin {
namespace {

Lines lines_along(const Layout& layout, int axis, const LineSplit& line) {
  const int outer = axis == 0 ? 1 : 0, inner = axis == 2 ? 1 : 2;
  Lines lines;
  lines.length = layout.extent(axis);
  lines.halo = axis == 2 ? 3 : layout.halo(axis);
  lines.halo_is_stored = axis != 2;
  lines.ends = line.pieces() > 1 ? Ends::given : line.periodic ? Ends::summed : Ends::none;
  lines.outer_count = layout.extent(outer);
  lines.inner_count = layout.extent(inner);
  lines.origin = layout.index(0, 0, 0);
  lines.step = layout.stride(axis);
  lines.outer_stride = layout.stride(outer);
  lines.inner_stride = layout.stride(inner);
  return lines;
}

template <class T>
void append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

/// A fixed count lets the CPU vectorise. Three is a wide patch and its neighbours.
constexpr int pieces_at_once = 3;

struct CombineEnds {
  Lines lines;
  int first_piece, pieces;
  DeviceView<const EndCoupling> couplings;
  DeviceView<const double> sums;
  DeviceView<double> ends;

  KH_INLINE auto operator()(Index row) const {
    const Split which = split(row, lines.outer_count);
    const int variable = static_cast<int>(which.outer), kind = lines.kind_of_outer[which.inner];
    return [=, *this](int inner) {
      const Index line = Index{which.inner} * lines.inner_count + inner;
      double known[4];
      KH_UNROLL
      for (int end = 0; end < 4; ++end)
        known[end] = first_piece > 0 ? ends[lines.end_slot(variable, end, line)] : 0.0;
      KH_UNROLL
      for (int n = 0; n < pieces_at_once; ++n) {
        const int piece = lesser(first_piece + n, pieces - 1);
        const double counted = first_piece + n < pieces ? 1.0 : 0.0;
        const EndCoupling& coupling = couplings[Index{kind} * pieces + piece];
        KH_UNROLL
        for (int sum = 0; sum < 4; ++sum) {
          const double value = counted * sums[piece * ends.size + lines.end_slot(variable, sum, line)];
          KH_UNROLL
          for (int end = 0; end < 4; ++end) known[end] += coupling.weight[end][sum] * value;
        }
      }
      KH_UNROLL
      for (int end = 0; end < 4; ++end) ends[lines.end_slot(variable, end, line)] = known[end];
    };
  }
};

}  // namespace

LineOperator::LineOperator(const CompactScheme& scheme, const Layout& layout, int axis, const LineSplit& line,
                           const Pattern& pattern, LineResources& resources)
    : resources_(resources), axis_(axis), lines_(lines_along(layout, axis, line)) {
  const std::vector<int> pieces = coupled_pieces(scheme, line);
  for (const int piece : pieces) coupled_ranks_.push_back(line.ranks[piece]);

  std::map<LinePattern, int> kind_of_pattern;
  std::vector<int> kinds;
  LineFactors all;
  for (int outer = 0; outer < lines_.outer_count; ++outer) {
    const auto [entry, is_new] = kind_of_pattern.emplace(pattern(outer), count_of(kind_of_pattern));
    kinds.push_back(entry->second);
    if (!is_new) continue;
    const LineFactors factors =
        factorise_line(scheme.rows(entry->first, line.periodic), line, lines_.halo, pieces);
    append(all.rows, factors.rows);
    append(all.end_weights, factors.end_weights);
    append(all.couplings, factors.couplings);
  }
  kinds_ = DeviceBuffer(kinds);
  rows_ = DeviceBuffer(all.rows);
  end_weights_ = DeviceBuffer(all.end_weights);
  couplings_ = DeviceBuffer(all.couplings);
  lines_.kind_of_outer = kinds_.view();
  lines_.all_rows = rows_.view();
  lines_.all_end_weights = end_weights_.view();
  sweep_ = std::make_unique<LineSweep>(lines_, resources.scratch);
}

void LineOperator::share_ends(FieldsView input, const Meanwhile& meanwhile) {
  if (lines_.ends != Ends::given) return meanwhile();
  const Index size = 4 * lines_.count() * input.count;
  sweep_->sum_ends(input, resources_.exchange.outbox(size));
  std::vector<Message> sends, receives;
  for (const int rank : coupled_ranks_) {
    receives.push_back({rank, size_of(sends) * size, size});
    sends.push_back({rank, 0, size});
  }
  const DeviceView<const double> sums = resources_.exchange.deliver(sends, receives, meanwhile);
  ends_ = resources_.ends[axis_].workspace(size);
  const int pieces = count_of(coupled_ranks_);
  for (int first = 0; first < pieces; first += pieces_at_once) {
    for_each_in_rows(Index{input.count} * lines_.outer_count, lines_.inner_count,
                     CombineEnds{lines_, first, pieces, couplings_.view(), sums, ends_});
  }
}

void LineOperator::solve(FieldsView input, FieldsView output, Store store) {
  sweep_->solve(input, output, store, ends_);
}

}  // namespace khamsin
