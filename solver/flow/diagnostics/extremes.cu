#include "kernels/device/reduce.cuh"
#include "solver/flow/diagnostics/extremes.hpp"

namespace khamsin {
namespace {

struct ValueAtIndex {
  double value = 0;
  Index index = 0;
};

struct LargerValue {
  KH_INLINE ValueAtIndex operator()(ValueAtIndex a, ValueAtIndex b) const {
    return b.value > a.value || (b.value == a.value && b.index < a.index) ? b : a;
  }
};

/// A measure takes more registers than a reduction has, so it is stored first.
struct LoadOnSide {
  SidePoints points;
  DeviceView<const double> values;
  KH_INLINE ValueAtIndex operator()(Index n) const { return {values[n], points.point(n).index}; }
};

struct LoadInVolume {
  Layout layout;
  FieldsView values;
  KH_INLINE ValueAtIndex operator()(Index n) const {
    const Index index = nth_point(layout, n).index;
    return {values(0, index), index};
  }
};

struct MeasureOnSide {
  GasFields fields;
  BoundaryView side;
  BoundaryMeasure measure;
  Derivatives derivatives;  ///< empty unless the measure needs gradients
  DeviceView<double> values;

  bool applies() const {
    if (measure == BoundaryMeasure::backflow_speed) return side.type == BoundaryType::outflow;
    if (measure == BoundaryMeasure::mach_against_wall || measure == BoundaryMeasure::total_pressure_on_wall)
      return side.is_solid();
    return needs_gradients() ? side.type == BoundaryType::wall : side.is_inlet();
  }
  KH_INLINE bool needs_gradients() const {
    return measure == BoundaryMeasure::normal_plus || measure == BoundaryMeasure::along_plus;
  }

  KH_INLINE double in_wall_units(Point at, const Primitive& state, Vec3 normal) const {
    const double viscosity = fields.gas.viscosity(state.temperature);
    const Vec3 pull = Diffusion(fields.gas, viscosity, derivatives.gradients(fields, at)).traction(normal);
    const double per_length = std::sqrt(state.density * norm(pull - dot(pull, normal) * normal)) / viscosity;
    if (measure == BoundaryMeasure::normal_plus) return per_length * side.spacing(fields, at);
    double longest = 0;
    for (int axis = 0; axis < (fields.is_2d() ? 2 : 3); ++axis) {
      if (axis != side.points.axis) longest = greater(longest, fields.metrics.at(at).edge_length(axis));
    }
    return per_length * longest;
  }

  KH_INLINE double value_at(Point at, Index n) const {
    const GasProperties& gas = fields.gas;
    const Primitive state = fields.state(at);
    const Vec3 normal = side.normal(fields, at), carried = side.velocity(fields, at);
    if (needs_gradients()) return in_wall_units(at, state, normal);
    if (measure == BoundaryMeasure::backflow_speed) return dot(carried - state.velocity, normal);
    if (measure == BoundaryMeasure::mach_against_wall) {
      const Primitive next = fields.state(side.inside(fields.layout, at, 1));
      const Vec3 relative = next.velocity - carried - side.values[n].velocity;
      return (side.type == BoundaryType::wall ? norm(relative) : std::abs(dot(relative, normal))) /
             gas.sound_speed(next.temperature);
    }
    if (side.is_inlet() && dot(state.velocity, normal) >= 0) return 0;
    return gas.total_pressure(state) -
           (measure == BoundaryMeasure::dynamic_pressure_of_inflow ? gas.pressure(state) : 0.0);
  }

  KH_INLINE void operator()(Index n) const {
    const Point at = side.points.point(n);
    values[n] = fields.metrics.at(at).solved() > 0 ? value_at(at, n) : 0.0;
  }
};

struct MarkGas {
  GasFields fields;
  FieldsView has_gas;
  KH_INLINE void operator()(Index index) const {
    has_gas(0, index) = fields.metrics.at({index / fields.layout.nk, index, 0}).active();
  }
};

struct MeasureInVolume {
  GasFields fields;
  FieldsView has_gas;  ///< 1 outside the holes, halos included; for the measures that need neighbours
  FieldsView values;
  bool is_span_periodic;
  VolumeMeasure measure;

  /// A `GridLines` would give these too, but takes too much memory for a run that has no shocks.
  KH_INLINE LineNeighbours neighbours_of(Point at, int axis) const {
    const Layout& layout = fields.layout;
    const Index index = axis == 0   ? at.column / layout.pitch()
                        : axis == 1 ? at.column % layout.pitch()
                                    : at.k;
    const auto has = [&](int offset) {
      if (axis == 2 && is_span_periodic) return true;
      return index + offset >= 0 && index + offset < layout.extent(axis) + 2 * layout.halo(axis) &&
             has_gas(0, at.index + offset * layout.stride(axis)) > 0;
    };
    LineNeighbours found;
    while (found.before < 3 && has(-found.before - 1)) ++found.before;
    while (found.after < 3 && has(found.after + 1)) ++found.after;
    return found;
  }

  /// A quarter of the least of five second differences in a row, if their signs alternate.
  KH_INLINE double zigzag(const GridLine& line, int variable) const {
    if (line.neighbours.before < 3 || line.neighbours.after < 3) return 0;
    double lowest = HUGE_VAL, highest = -HUGE_VAL;
    for (int n = -2; n <= 2; ++n) {
      const auto value = [&](int offset) { return fields.primitives(variable, line.at(n + offset)); };
      const double bend = (n % 2 == 0 ? 0.25 : -0.25) * (value(-1) - 2.0 * value(0) + value(1));
      lowest = lesser(lowest, bend);
      highest = greater(highest, bend);
    }
    return greater(greater(lowest, -highest), 0.0);
  }

  KH_INLINE double along(const GridLine& line, const Primitive& here) const {
    const Primitive before = load_primitive(fields.primitives, line.at(-1)),
                    after = load_primitive(fields.primitives, line.at(1));
    if (measure == VolumeMeasure::pressure_jump)
      return greater(fields.gas.pressure(before), fields.gas.pressure(after)) / fields.gas.pressure(here) -
             1.0;
    if (measure == VolumeMeasure::bend_at_fringe) {
      if (line.neighbours.before == 0 || line.neighbours.after == 0) return 0;
      return norm(before.density * before.velocity - 2.0 * here.density * here.velocity +
                  after.density * after.velocity);
    }
    double largest = 0;
    for (int variable = 1; variable <= 3; ++variable) largest = greater(largest, zigzag(line, variable));
    return largest;
  }

  KH_INLINE double value_at(Point at) const {
    const Primitive here = fields.state(at);
    if (measure == VolumeMeasure::speed) return norm(here.velocity);
    if (measure == VolumeMeasure::inverse_density) return 1.0 / here.density;
    if (measure == VolumeMeasure::inverse_temperature) return 1.0 / here.temperature;
    if (measure == VolumeMeasure::mach)
      return norm(fields.relative_state(at).velocity) / fields.gas.sound_speed(here.temperature);
    double largest = 0;
    for (int axis = 0; axis < (fields.is_2d() ? 2 : 3); ++axis) {
      const LineNeighbours neighbours = neighbours_of(at, axis);
      const GridLine line{neighbours, at.index, fields.layout.stride(axis), static_cast<int>(at.k),
                          axis == 2 && is_span_periodic ? fields.layout.nk : 0};
      largest = greater(largest, along(line, here));
    }
    return largest;
  }

  KH_INLINE void operator()(Point at) const {
    const double solved = fields.metrics.at(at).solved();
    const bool counts =
        (measure == VolumeMeasure::bend_at_fringe ? fields.metrics.at(at).active() - solved : solved) > 0;
    values(0, at.index) = counts ? value_at(at) : 0.0;
  }
};

void keep_larger(Extreme& largest, const Extreme& other) {
  if (other.value > largest.value) largest = other;
}

}  // namespace

template <class Load>
Extreme Extremes::largest_stored(const GasPatch& patch, Index count, const Load& load) {
  const DeviceView<ValueAtIndex> result{reinterpret_cast<ValueAtIndex*>(result_.view().data), 1};
  reduce(count, LargerValue{}, load, result, scratch_);
  const auto [value, index] = download(result).front();
  const Layout& layout = patch.grid().layout();
  const Index column = index / layout.nk;
  const Node node{patch.grid().first().i + static_cast<int>(column / layout.pitch()) - layout.halo_i,
                  patch.grid().first().j + static_cast<int>(column % layout.pitch()) - layout.halo_j};
  return {value, {patch.grid().block(), node, static_cast<int>(index % layout.nk)}};
}

Extreme Extremes::largest(BoundaryMeasure measure) {
  Extreme own;
  for (GasPatch* patch : patches_) {
    MeasureOnSide body{patch->fields(), {}, measure, Derivatives(FieldsView{})};
    const Lease<Derivatives> derivatives =
        body.needs_gradients() ? patch->differentiate() : patch->scratch().lease<Derivatives>(0);
    body.derivatives = *derivatives;
    for (const Boundary& side : patch->boundaries().sides()) {
      body.side = side.view();
      if (!body.applies()) continue;
      body.values = values_.workspace(body.side.points.size());
      for_each(body.values.size, body);
      keep_larger(own, largest_stored(*patch, body.values.size, LoadOnSide{body.side.points, body.values}));
    }
  }
  return largest_of_all_ranks(own);
}

Extreme Extremes::largest(VolumeMeasure measure) {
  Extreme own;
  for (GasPatch* patch : patches_) {
    const GasFields& fields = patch->fields();
    const Lease<FieldsView> values = patch->scratch().lease(1), has_gas = patch->scratch().lease(1);
    if (measure >= VolumeMeasure::pressure_jump) {
      for_each(fields.layout.columns() * fields.layout.nk, MarkGas{fields, *has_gas});
      patch->grid().fill_halos(*has_gas);
      patch->grid().fill_halos(fields.primitives);
    }
    for_each_point(fields.layout,
                   MeasureInVolume{fields, *has_gas, *values, domain_.span.is_periodic(), measure});
    keep_larger(own, largest_stored(*patch, fields.layout.points(), LoadInVolume{fields.layout, *values}));
  }
  return largest_of_all_ranks(own);
}

Extreme Extremes::largest_of_all_ranks(const Extreme& own) const {
  const double value = communicator_.max(own.value);
  const bool is_first =
      communicator_.max(own.value == value ? -communicator_.rank() : -HUGE_VAL) == -communicator_.rank();
  std::array<Index, 4> point{};
  if (is_first) point = {own.point.block, own.point.node.i, own.point.node.j, own.point.k};
  communicator_.sum(point);
  const auto part = [&](int n) { return static_cast<int>(point[n]); };
  return {value, {part(0), {part(1), part(2)}, part(3)}};
}

}  // namespace khamsin
