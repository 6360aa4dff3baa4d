#include "grids/decomposition/patch.hpp"

#include "kernels/mpi/halo.hpp"

namespace khamsin {

Patch::Patch(const Domain& domain, int block, LineResources& resources)
    : domain_(domain), resources_(resources), block_(block) {
  const int rank = resources.exchange.communicator().rank();
  const BlockPartition& partition = domain.partitions[block];
  layout_ = partition.layout(rank, domain.span.points);
  first_ = partition.first_node(rank);
  lines_ = {partition.line(rank, 0), partition.line(rank, 1),
            LineSplit::whole(domain.span.points, !domain.span.is_bounded(), rank)};
  upload_plane();
  upload_span();
  for (int axis = 0; axis < domain.dimensions(); ++axis)
    derivatives_.push_back(make_operator(CompactScheme::derivative(), axis));
}

void Patch::upload_plane() {
  const Block& block = domain_.blocks[block_];
  const std::vector<Metric>& metrics = domain_.metrics[block_];
  const std::vector<Role>& roles = domain_.roles[block_];
  const std::vector<Vec2> residuals = metric_residuals(block.shape, metrics, roles);
  const Index stride = Layout{layout_.ni, layout_.nj, 1, layout_.halo_i, layout_.halo_j}.field_stride();
  std::vector<double> values(stride * PlaneView::entries);
  for_each_column([&](Index n, Index column) {
    const Metric& metric = metrics[n];
    const double entries[PlaneView::entries] = {metric.face[0].x,
                                                metric.face[0].y,
                                                metric.face[1].x,
                                                metric.face[1].y,
                                                metric.area,
                                                1 / metric.area,
                                                roles[n] == Role::solved ? 1.0 : 0.0,
                                                roles[n] != Role::hole ? 1.0 : 0.0,
                                                residuals[n].x,
                                                residuals[n].y,
                                                domain_.quadrature[block_].of_points[n] * metric.area,
                                                block.nodes[n].x,
                                                block.nodes[n].y};
    for (int entry = 0; entry < PlaneView::entries; ++entry) values[entry * stride + column] = entries[entry];
  });
  plane_ = DeviceBuffer(values);
  plane_view_.values = {plane_.view().data, stride, PlaneView::entries};
}

void Patch::upload_span() {
  const Span& span = domain_.span;
  const Index nk = span.points;
  std::vector<double> values(PlaneView::span_entries * nk);
  for (int k = 0; k < nk; ++k) {
    values[PlaneView::over_spacing * nk + k] = nk > 1 ? 1 / span.spacing(k) : 0.0;
    values[PlaneView::span_share * nk + k] = span.weight(k);
  }
  along_span_ = DeviceBuffer(values);
  plane_view_.along_span = {along_span_.view().data, nk, PlaneView::span_entries};
  plane_view_.over_dz = nk > 1 ? 1 / span.smallest_spacing() : 0.0;
  if (span.is_bounded())
    per_smallest_spacing_ = {plane_view_.along_span.variable(PlaneView::over_spacing).data,
                             span.smallest_spacing()};
}

SidePoints Patch::side_points(int side) const {
  const int axis = normal_axis(side), along = axis == 0 ? 1 : 0;
  const LineSplit& line = lines_[axis];
  if (line.periodic || line.piece != (is_high_side(side) ? line.pieces() - 1 : 0)) return {};
  const Node corner = axis < 2 && is_high_side(side) ? Node{}.moved(axis, line.length() - 1) : Node{};
  return {layout_.column(corner.i, corner.j),
          layout_.stride(along) / layout_.nk,
          layout_.extent(along),
          axis < 2 ? layout_.nk : layout_.nj,
          layout_.nk,
          first_[along],
          axis,
          is_high_side(side) ? 1.0 : -1.0};
}

LineOperator Patch::make_operator(const CompactScheme& scheme, int axis) const {
  const auto pattern = [&](int n) {
    if (axis == 2) return LinePattern(layout_.nk, active_point);
    return line_pattern(domain_.blocks[block_].shape, domain_.roles[block_], axis, first_[1 - axis] + n);
  };
  return {scheme, layout_, axis, lines_[axis], pattern, resources_};
}

void Patch::fill_halos(int axis, FieldsView fields, const OverlappedWork& overlapped_work) const {
  khamsin::fill_halos(resources_.exchange, layout_, lines_[axis], axis, fields, overlapped_work);
}

void Patch::fill_halos(FieldsView fields) const {
  fill_halos(0, fields);
  fill_halos(1, fields);
}

void Patch::differentiate(const std::array<Derivative, 3>& along, Halos halos) {
  // The span is never cut, so its sweeps fill the waits for messages, a few variables at a time.
  const Derivative& span = along[2];
  int swept = 0;
  const auto sweep_span_up_to = [&](int variables) {
    if (layout_.nk == 1 || variables <= swept) return;
    const int count = variables - swept;
    derivatives_[2].apply(span.input.part(swept, count), span.output.part(swept, count), span.store,
                          per_smallest_spacing_);
    swept = variables;
  };
  for (int axis = 0; axis < 2 && halos == Halos::stale; ++axis) {
    fill_halos(axis, along[axis].input, [&] {
      if (lines_[axis].pieces() > 1) sweep_span_up_to((axis + 1) * span.input.count / 3);
    });
  }
  const auto solve = [&](int axis) {
    derivatives_[axis].solve(along[axis].input, along[axis].output, along[axis].store);
  };
  derivatives_[0].exchange_interface_values(along[0].input, [&] { sweep_span_up_to(span.input.count); });
  derivatives_[1].exchange_interface_values(along[1].input, [&] { solve(0); });
  solve(1);
}

}  // namespace khamsin
