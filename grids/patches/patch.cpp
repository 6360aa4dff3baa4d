#include "grids/patches/patch.hpp"

#include "grids/patches/warped_metrics.hpp"
#include "kernels/mpi/halo.hpp"

namespace khamsin {

Patch::Patch(const Domain& domain, int block, LineResources& resources)
    : domain_(domain), resources_(resources), block_(block) {
  const int rank = resources.exchange.communicator().rank();
  const BlockPartition& partition = domain.partitions[block];
  layout_ = partition.layout(rank, domain.span.points);
  first_ = partition.first_node(rank);
  lines_ = {partition.line(rank, 0), partition.line(rank, 1),
            LineSplit::whole(domain.span.points, domain.span.is_periodic(), rank)};
  const Index stride = Layout{layout_.ni, layout_.nj, 1, layout_.halo_i, layout_.halo_j}.field_stride();
  of_columns_ = DeviceBuffer<double>(stride * ColumnEntry::count);
  metrics_.of_columns = {of_columns_.view().data, stride, ColumnEntry::count};
  if (domain.blocks[block].moves()) in_own_frame_ = DeviceBuffer<double>(of_columns_.size());
  upload_span();
  if (domain.warp.exists()) {
    of_points_ = Fields(layout_, PointEntry::count);
    metrics_.of_points = of_points_.view();
    metrics_.angle_per_y = domain.warp.angle_per_y();
  }
  place(domain.instant(block, domain.time()));
  update_weights();
}

void Patch::place(const Instant& now) {
  if (!roles_.change_to(roles_version())) return place_plane(now);
  upload_columns();
  derivatives_.clear();
  for (int axis = 0; axis < domain_.dimensions(); ++axis)
    derivatives_.push_back(make_operator(CompactScheme::derivative(domain_.blocks[block_].closure), axis));
  placed_time_ = NAN;
  if (domain_.warp.exists()) {
    // A block keeps its real shape. Taking that at time 0 gives a resumed run the same bits.
    place_plane(domain_.instant(block_, 0));
    warp_metrics(layout_, metrics_, domain_.warp, domain_.span.all_heights(), 0);
    find_warped_residuals(layout_, metrics_, derivatives_, per_smallest_spacing_);
  }
  place_plane(now);
}

void Patch::place_plane(const Instant& now) {
  if (in_own_frame_.size() == 0 || std::exchange(placed_time_, now.time) == now.time) return;
  const FieldsView placed = metrics_.of_columns;
  place_columns({in_own_frame_.view().data, placed.stride, placed.count}, placed, layout_.columns(),
                now.pose);
}

void Patch::update_weights() {
  const Domain::BlockQuadratures& all = domain_.quadrature_on(resources_.exchange.communicator().rank());
  if (!weights_.change_to(all.version)) return;
  const std::vector<double>& of_points = all.of_blocks[block_].of_points;
  std::vector<double> weights(metrics_.of_columns.stride);
  area_ = 0;
  for_each_column([&](Index n, Index column) {
    area_ += weights[column] = of_points[n] * domain_.metrics[block_][n].area;
  });
  upload(metrics_.of_columns.variable(ColumnEntry::area_weight), weights);
}

void Patch::upload_columns() {
  const Block& block = domain_.blocks[block_];
  const std::vector<Metric>& metrics = domain_.metrics[block_];
  const std::vector<Role>& roles = domain_.roles(block_);
  const std::vector<Vec2> residuals = metric_residuals(block, metrics, roles);
  const std::vector<double> of_spin =
      block.motion.turns() ? spin_residuals(block, metrics, roles) : std::vector<double>(roles.size());
  const Index stride = metrics_.of_columns.stride;
  std::vector<double> values(stride * ColumnEntry::area_weight);
  for_each_column([&](Index n, Index column) {
    const auto set = [&](int entry, std::initializer_list<double> numbers) {
      for (const double number : numbers) values[entry++ * stride + column] = number;
    };
    const Metric& metric = metrics[n];
    set(ColumnEntry::faces, {metric.face[0].x, metric.face[0].y, metric.face[1].x, metric.face[1].y});
    set(ColumnEntry::area, {metric.area, 1 / metric.area});
    set(ColumnEntry::solved, {roles[n] == Role::solved ? 1.0 : 0.0});
    set(ColumnEntry::active, {roles[n] != Role::hole ? 1.0 : 0.0});
    set(ColumnEntry::residual, {residuals[n].x, residuals[n].y});
    set(ColumnEntry::position, {block.nodes[n].x, block.nodes[n].y});
    set(ColumnEntry::velocity_residual, {of_spin[n]});
  });
  upload(of_columns_.view(), values);
  if (block.moves()) upload(in_own_frame_.view(), values);
}

void Patch::upload_span() {
  const Span& span = domain_.span;
  const Index nk = span.points;
  std::vector<double> values(SpanEntry::count * nk);
  for (int k = 0; k < nk; ++k) {
    values[SpanEntry::over_spacing * nk + k] = nk > 1 ? 1 / span.spacing(k) : 0.0;
    values[SpanEntry::weight * nk + k] = span.weight(k);
  }
  along_span_ = DeviceBuffer(values);
  metrics_.along_span = {along_span_.view().data, nk, SpanEntry::count};
  metrics_.over_dz = nk > 1 ? 1 / span.smallest_spacing() : 0.0;
  if (!span.is_periodic())
    per_smallest_spacing_ = {metrics_.along_span.variable(SpanEntry::over_spacing).data,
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
          first_[along],
          axis,
          is_high_side(side) ? 1.0 : -1.0};
}

LineOperator Patch::make_operator(const CompactScheme& scheme, int axis) const {
  const auto pattern = [&](int n) {
    if (axis == 2)
      return lines_[2].periodic ? LinePattern(layout_.nk, active_point) : line_between_boundaries(layout_.nk);
    return line_pattern(domain_.blocks[block_], domain_.roles(block_), axis, first_[1 - axis] + n);
  };
  return make_operator(LineSystems::of(scheme, pattern, lines_[axis].periodic), axis);
}

void Patch::fill_halos(int axis, FieldsView fields) const {
  khamsin::fill_halos(resources_.exchange, layout_, lines_[axis], axis, fields);
}

void Patch::fill_halos(FieldsView fields) const {
  fill_halos(0, fields);
  fill_halos(1, fields);
}

void Patch::differentiate_in_plane(const std::array<SweepFields, 2>& along) {
  if (along[0].input.count == 0) return;
  const int axis = derivatives_[0].is_partitioned() ? 0 : 1;
  LineOperator &cut = derivatives_[axis], &other = derivatives_[1 - axis];
  if (!cut.is_partitioned()) return LineSweep::solve_both(other.sweep(), along[0], cut.sweep(), along[1]);

  cut.sum_for_cuts(along[axis]);
  other.is_partitioned() ? other.sum_for_cuts(along[1 - axis]) : other.solve(along[1 - axis]);
  cut.dispatch_sums();
  other.dispatch_sums();
  cut.solve(along[axis]);
  if (other.is_partitioned()) other.solve(along[1 - axis]);
}

void Patch::differentiate_around(const std::array<SweepFields, 2>& first, const SlabTask& between,
                                 const std::array<SweepFields, 2>& second) {
  if (!derivatives_[1].sweep().has_slabs()) {
    differentiate_in_plane(first);
    between({{0, layout_.ni}});
    return differentiate_in_plane(second);
  }
  if (first[0].input.count > 0) derivatives_[0].apply(first[0]);
  derivatives_[1].sweep().solve_in_slabs(first[1], between, second[1]);
  derivatives_[0].apply(second[0]);
}

SpanSweep Patch::span_derivative(IndexRange planes, FieldsView input, AnyFields spare,
                                 std::vector<AnyFields> used) {
  return {derivatives_[2], layout_, planes, per_smallest_spacing_, input, spare, std::move(used)};
}

}  // namespace khamsin
