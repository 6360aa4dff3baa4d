#include "solver/flow/filter.hpp"

namespace khamsin {
namespace {

std::vector<double> inverse_spacings(const Domain& domain, const Patch& grid, int axis) {
  std::vector<double> values(axis == 2 ? domain.span.points : grid.layout().columns());
  if (axis == 2) {
    for (int k = 0; k < domain.span.points; ++k) values[k] = 1 / domain.span.spacing(k);
    return values;
  }
  grid.for_each_column([&](Index n, Index column) {
    const Metric& metric = domain.metrics[grid.block()][n];
    values[column] = norm(metric.face[axis]) / std::abs(metric.area);
  });
  return values;
}

}  // namespace

Filter::Filter(const Domain& domain, const Patch& grid, const FlowSettings& settings)
    : grid_(grid),
      speed_(settings.filter_rate * (1 + std::sqrt(settings.gas.gamma * settings.gas.gas_constant))) {
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    directions_.push_back({grid.make_operator(CompactScheme::filter(settings.filter_cutoff[axis]), axis),
                           DeviceBuffer(inverse_spacings(domain, grid, axis))});
  }
}

void Filter::apply(FieldsView conserved, double step) {
  for (int axis = 0; axis < count_of(directions_); ++axis) {
    Direction& along = directions_[axis];
    if (axis < 2) grid_.fill_halos(axis, conserved);
    along.correction.apply(conserved, conserved, Store::add,
                           {along.inverse_spacings.view().data, speed_ * step});
  }
}

}  // namespace khamsin
