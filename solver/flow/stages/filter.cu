#include "solver/flow/stages/filter.hpp"

#include "kernels/compact/span_sweep.cuh"

namespace khamsin {
namespace {

std::vector<double> inverse_spacings(const Domain& domain, const Patch& grid, int axis) {
  std::vector<double> values(axis == 2 ? domain.span.points : grid.layout().columns());
  if (axis == 2) {
    for (int k = 0; k < domain.span.points; ++k) values[k] = 1 / domain.spacing(grid.block(), 2, 0, k);
    return values;
  }
  grid.for_each_column(
      [&](Index n, Index column) { values[column] = 1 / domain.spacing(grid.block(), axis, n, 0); });
  return values;
}

struct RecoverState {
  GasFields fields;

  KH_INLINE void operator()(Point at) const {
    fields.set_state_if_finite(at, load_conserved(fields.conserved, at.index));
  }
  KH_INLINE void operator()(Point at, const SpanValues& correction) const {
    fields.set_state_if_finite(at, load_conserved(fields.conserved, at.index) + as_conserved(correction));
  }
};

}  // namespace

Filter::Filter(const Domain& domain, const Patch& grid, const FlowSettings& settings)
    : grid_(grid),
      roles_(grid.roles_version()),
      cutoff_(settings.filter_cutoff),
      rate_(settings.filter_rate) {
  for (int axis = 0; axis < domain.dimensions(); ++axis) {
    directions_.push_back({grid.make_operator(CompactScheme::filter(cutoff_[axis]), axis),
                           DeviceBuffer(inverse_spacings(domain, grid, axis))});
  }
}

void Filter::apply(const GasFields& fields, ScratchPool& scratch, double step, double least_speed) {
  if (roles_.change_to(grid_.roles_version())) {
    for (int axis = 0; axis < 2; ++axis)
      directions_[axis].correction = grid_.make_operator(CompactScheme::filter(cutoff_[axis]), axis);
  }
  // A gas that is much faster or hotter than the reference state would else hardly be filtered.
  const double speed = std::max(1 + fields.gas.sound_speed(1), least_speed);
  const auto factors = [&](int axis) {
    return ResultFactors{directions_[axis].inverse_spacings.view().data, rate_ * speed * step};
  };
  for (int axis = 0; axis < 2; ++axis)
    directions_[axis].correction.apply({fields.conserved, fields.conserved, Store::add, factors(axis)});
  if (fields.is_2d()) return for_each_point(fields.layout, RecoverState{fields});
  const Lease<FieldsView> spare = scratch.lease(gas_variables);
  sweep_span({directions_[2].correction,
              fields.layout,
              {0, fields.layout.ni},
              factors(2),
              fields.conserved,
              *spare,
              {fields.conserved, fields.primitives}},
             RecoverState{fields});
}

}  // namespace khamsin
