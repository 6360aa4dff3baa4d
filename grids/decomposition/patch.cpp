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
  const Index stride = Layout{layout_.ni, layout_.nj, 1, layout_.halo_i, layout_.halo_j}.field_stride();
  plane_ = DeviceBuffer<double>(stride * PlaneView::entries);
  plane_view_.values = {plane_.view().data, stride, PlaneView::entries};
  if (domain.blocks[block].moves()) own_plane_ = DeviceBuffer<double>(plane_.size());
  upload_plane();
  upload_span();
  for (int axis = 0; axis < domain.dimensions(); ++axis)
    derivatives_.push_back(make_operator(CompactScheme::derivative(domain.blocks[block].closure), axis));
}

void Patch::place(const Instant& now) {
  if (own_plane_.size() == 0 || std::exchange(placed_time_, now.time) == now.time) return;
  pose_ = now.pose;
  const FieldsView placed = plane_view_.values;
  place_plane({own_plane_.view().data, placed.stride, placed.count}, placed, layout_.columns(), pose_);
}

void Patch::update_roles() {
  upload_plane();
  for (int axis = 0; axis < 2; ++axis)
    derivatives_[axis] = make_operator(CompactScheme::derivative(domain_.blocks[block_].closure), axis);
}

void Patch::update_quadrature() {
  std::vector<double> shares(plane_view_.values.stride);
  for_each_column([&](Index n, Index column) {
    shares[column] = domain_.quadrature[block_].of_points[n] * domain_.metrics[block_][n].area;
  });
  upload(plane_view_.values.variable(PlaneView::share), shares);
}

void Patch::upload_plane() {
  const Block& block = domain_.blocks[block_];
  const std::vector<Metric>& metrics = domain_.metrics[block_];
  const std::vector<Role>& roles = domain_.roles[block_];
  const std::vector<Vec2> residuals = metric_residuals(block, metrics, roles);
  const std::vector<double> of_spin =
      block.motion.turns() ? spin_residuals(block, metrics, roles) : std::vector<double>{};
  const Index stride = plane_view_.values.stride;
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
                                                block.nodes[n].y,
                                                0,
                                                0,
                                                of_spin.empty() ? 0 : of_spin[n]};
    for (int entry = 0; entry < PlaneView::entries; ++entry) values[entry * stride + column] = entries[entry];
  });
  upload(plane_.view(), values);
  if (block.moves()) upload(own_plane_.view(), values);
  placed_time_ = NAN;
  place(domain_.instant(block_, domain_.time));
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
    if (axis == 2)
      return domain_.span.is_bounded() ? line_between_boundaries(layout_.nk)
                                       : LinePattern(layout_.nk, active_point);
    return line_pattern(domain_.blocks[block_], domain_.roles[block_], axis, first_[1 - axis] + n);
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

void Patch::differentiate_in_plane(const std::array<SweepFields, 2>& along, Halos halos) {
  if (along[0].input.count == 0) return;
  const int cut = derivatives_[0].is_partitioned() ? 0 : 1, other = 1 - cut;
  if (!derivatives_[cut].is_partitioned())
    return LineSweep::solve_both(derivatives_[0].sweep(), along[0], derivatives_[1].sweep(), along[1]);

  if (derivatives_[other].is_partitioned()) {
    for (int axis = 0; axis < 2 && halos == Halos::stale; ++axis) fill_halos(axis, along[axis].input);
    derivatives_[other].exchange_interface_values(along[other].input, [] {});
    derivatives_[cut].exchange_interface_values(along[cut].input,
                                                [&] { derivatives_[other].solve(along[other]); });
  } else {
    // The whole lines fill both waits for messages, a part of their variables each.
    const SweepFields& whole = along[other];
    const int early = halos == Halos::stale ? whole.input.count / 2 : 0;
    const auto solve_part = [&](int first, int count) {
      derivatives_[other].solve(
          {whole.input.part(first, count), whole.output.part(first, count), whole.store});
    };
    if (halos == Halos::stale) fill_halos(cut, along[cut].input, [&] { solve_part(0, early); });
    derivatives_[cut].exchange_interface_values(along[cut].input,
                                                [&] { solve_part(early, whole.input.count - early); });
  }
  derivatives_[cut].solve(along[cut]);
}

void Patch::differentiate_around(const std::array<SweepFields, 2>& first, Halos halos,
                                 const SlabWork& between, const std::array<SweepFields, 2>& second) {
  if (!derivatives_[1].sweep().has_slabs()) {
    differentiate_in_plane(first, halos);
    between({{0, layout_.ni}});
    return differentiate_in_plane(second, Halos::stale);
  }
  const auto sweep_along_i = [&](const SweepFields& fields, Halos of_input) {
    if (fields.input.count == 0) return;
    if (of_input == Halos::stale && derivatives_[0].is_partitioned()) fill_halos(0, fields.input);
    derivatives_[0].apply(fields);
  };
  sweep_along_i(first[0], halos);
  derivatives_[1].sweep().solve_in_slabs(first[1], between, second[1]);
  sweep_along_i(second[0], Halos::stale);
}

SpanSweep Patch::span_derivative(IndexRange planes, FieldsView input, FieldsView spare,
                                 std::vector<FieldsView> used) {
  return {derivatives_[2], layout_, planes, per_smallest_spacing_, input, spare, std::move(used)};
}

}  // namespace khamsin
