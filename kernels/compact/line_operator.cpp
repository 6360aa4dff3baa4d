#include "kernels/compact/line_operator.hpp"

#include <map>
#include <set>

namespace khamsin {
namespace {

Lines lines_along(const Layout& layout, int axis, const LineSplit& line, int reach) {
  const int outer = axis == 0 ? 1 : 0, inner = axis == 2 ? 1 : 2;
  Lines lines;
  lines.length = layout.extent(axis);
  lines.reach = reach;
  lines.is_along_span = axis == 2;
  lines.topology = line.pieces() > 1 ? LineTopology::partitioned
                   : line.periodic   ? LineTopology::periodic
                                     : LineTopology::open;
  const bool is_cut = line.pieces() > 1;
  lines.forced_rows = is_cut ? layout.halo(axis) : 0;
  lines.halo = is_cut || !line.periodic ? 0 : axis < 2 ? layout.halo(axis) : 3;
  const int depth = lesser(reach + stencil_lag, lines.length);
  lines.summed[0] = {0, line.neighbour(-1) < 0 ? 0 : depth};
  // A periodic line's sums count each point once.
  lines.summed[1] = {
      line.neighbour(+1) < 0 ? lines.length : greater(lines.length - depth, is_cut ? 0 : lines.summed[0].end),
      lines.length};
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

AnyFields sums_in(const double* memory, bool is_single, Index stride, int count) {
  auto* const data = const_cast<double*>(memory);  // fields have no constant kind
  if (is_single) return FieldsOf<float>{reinterpret_cast<float*>(data), stride, count};
  return FieldsView{data, stride, count};
}

}  // namespace

CutPlan plan_cuts(const LineSystems& systems, int lines, const LineSplit& line) {
  CutPlan plan{reach_of(systems.interior)};
  if (line.pieces() == 1) return plan;
  std::set<std::string> keys;
  for (int n = 0; n < lines; ++n) {
    if (keys.insert(systems.key(n)).second)
      plan.sums = std::max(plan.sums, count_cut_sums(systems.rows(n), line));
  }
  for (int end = 0; end < 2 * line.pieces(); ++end) {
    if (reaches(line, {end / 2, end % 2}, line.piece, plan.reach)) plan.sources.push_back({end / 2, end % 2});
  }
  return plan;
}

LineOperator::LineOperator(const LineSystems& systems, const Layout& layout, int axis, const LineSplit& line,
                           LineResources& resources)
    : resources_(&resources),
      axis_(axis),
      line_(line),
      plan_(plan_cuts(systems, layout.extent(axis == 0 ? 1 : 0), line)),
      lines_(lines_along(layout, axis, line, plan_.reach)) {
  std::map<std::string, int> kind_of_key;
  std::vector<int> kinds, first_term{0};
  std::vector<CutTerm> terms;
  LineFactors all;
  for (int outer = 0; outer < lines_.outer_count; ++outer) {
    const auto [entry, is_new] = kind_of_key.emplace(systems.key(outer), count_of(kind_of_key));
    kinds.push_back(entry->second);
    if (!is_new) continue;
    LineFactors factors = is_partitioned()
                              ? factorise_piece(systems.rows(outer), line, plan_, lines_.forced_rows)
                              : factorise_line(systems.rows(outer), line.periodic, lines_.halo);
    fold_halos(factors.interface_weights, lines_.length, lines_.halo);
    append(all.rows, factors.rows);
    append(all.interface_weights, factors.interface_weights);
    for (const std::vector<CutTerm>& of_row : factors.cut_terms) {
      append(terms, of_row);
      first_term.push_back(count_of(terms));
    }
  }
  lines_.kind_of_outer = (kinds_ = DeviceBuffer(kinds)).view();
  lines_.all_rows = (rows_ = DeviceBuffer(all.rows)).view();
  lines_.all_interface_weights = (interface_weights_ = DeviceBuffer(all.interface_weights)).view();
  lines_.first_cut_term = (first_cut_term_ = DeviceBuffer(first_term)).view();
  lines_.cut_terms = (cut_terms_ = DeviceBuffer(terms)).view();
  sweep_ = std::make_unique<LineSweep>(lines_, far_row_of(systems.interior));
}

LineOperator::Batch LineOperator::batch_of(const SweepFields& fields, int number) const {
  const int first = fields.input.count * number / batches_,
            variables = fields.input.count * (number + 1) / batches_ - first;
  const Index slots = lines_.count() * variables,
              stride = slots + (fields.output.is_single() ? slots % 2 : 0);
  return {{fields.input.part(first, variables), fields.output.part(first, variables), fields.store,
           fields.factors},
          stride,
          plan_.sums * stride * fields.output.value_bytes() / Index{sizeof(double)}};
}

void LineOperator::sum_for_cuts(const SweepFields& fields) {
  batches_ =
      plan_.sums == 0 ? 0 : count_batches(lines_.count(), fields.input.count, resources_->lines_in_batch);
  for (int number = 0; number < batches_; ++number) {
    const auto [some, stride, size] = batch_of(fields, number);
    Exchange& exchange = resources_->of_batch(axis_, number);
    sweep_->sum_for_cuts(some.input, sums_in(exchange.send_buffer(2 * size).data, some.output.is_single(),
                                             stride, 2 * plan_.sums));
    std::vector<Message> sends, receives;
    for (int side = 0; side < 2; ++side) {
      for (int piece = 0; piece < line_.pieces(); ++piece) {
        if (reaches(line_, {line_.piece, side}, piece, plan_.reach))
          sends.push_back({line_.ranks[piece], side * size, size});
      }
    }
    for (const PieceEnd source : plan_.sources)
      receives.push_back({line_.ranks[source.piece], size_of(receives) * size, size});
    exchange.start(sends, receives);
  }
}

void LineOperator::dispatch_sums() {
  for (int number = 0; number < batches_; ++number) resources_->of_batch(axis_, number).dispatch();
}

void LineOperator::solve(const SweepFields& fields) {
  if (batches_ == 0) sweep_->solve(fields);
  for (int number = 0; number < batches_; ++number) {
    const Batch batch = batch_of(fields, number);
    sweep_->solve(batch.fields,
                  sums_in(resources_->of_batch(axis_, number).finish().data, fields.output.is_single(),
                          batch.stride, count_of(plan_.sources) * plan_.sums));
  }
}

}  // namespace khamsin
