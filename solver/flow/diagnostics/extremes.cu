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
  FieldsView work;
  KH_INLINE ValueAtIndex operator()(Index n) const {
    const Index index = nth_point(layout, n).index;
    return {work(0, index), index};
  }
};

struct MeasureOnSide {
  GasFields fields;
  BoundaryView side;
  BoundaryMeasure measure;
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
    const Vec3 pull = Diffusion(fields.gas, viscosity, fields.gradients(at)).traction(normal);
    const double per_length = std::sqrt(state.density * norm(pull - dot(pull, normal) * normal)) / viscosity;
    if (measure == BoundaryMeasure::normal_plus) return per_length * side.spacing(fields.plane, at);
    // A face is as long as the cell's edge along the other direction of the plane.
    double longest = side.points.axis == 2 || fields.is_2d() ? 0.0 : 1.0 / fields.plane.over_span_spacing(at);
    if (side.points.axis != 0) longest = greater(longest, norm(fields.plane.face(1, at.column)));
    if (side.points.axis != 1) longest = greater(longest, norm(fields.plane.face(0, at.column)));
    return per_length * longest;
  }

  KH_INLINE double value_at(Point at, Index n) const {
    const GasProperties& gas = fields.gas;
    const Primitive state = fields.state(at);
    const Vec3 normal = side.normal(fields.plane, at.column),
               carried = side.velocity(fields.plane, at.column);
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
    values[n] = fields.plane.solved(at.column) > 0 ? value_at(at, n) : 0.0;
  }
};

/// Beside the measure, which takes the first variable of `work`: 1 at the gas's points, halos included, and
/// else 0.
constexpr int has_gas_slot = 1;

struct MarkGas {
  GasFields fields;
  KH_INLINE void operator()(Index index) const {
    fields.work(has_gas_slot, index) = fields.plane.active(index / fields.layout.nk);
  }
};

struct MeasureInVolume {
  GasFields fields;
  bool is_span_periodic;
  VolumeMeasure measure;

  /// A `GridLines` would give these too, but takes too much memory for a run that has no shocks.
  KH_INLINE LineNeighbours neighbours_of(Point at, int axis) const {
    const Layout& layout = fields.layout;
    const Index place = axis == 0   ? at.column / layout.pitch()
                        : axis == 1 ? at.column % layout.pitch()
                                    : at.k;
    const auto has = [&](int offset) {
      if (axis == 2 && is_span_periodic) return true;
      return place + offset >= 0 && place + offset < layout.extent(axis) + 2 * layout.halo(axis) &&
             fields.work(has_gas_slot, at.index + offset * layout.stride(axis)) > 0;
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
    const double solved = fields.plane.solved(at.column);
    const bool counts =
        (measure == VolumeMeasure::bend_at_fringe ? fields.plane.active(at.column) - solved : solved) > 0;
    fields.work(0, at.index) = counts ? value_at(at) : 0.0;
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
    MeasureOnSide body{patch->fields(), {}, measure};
    if (body.needs_gradients()) patch->differentiate_state();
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
  for (const GasPatch* patch : patches_) {
    const GasFields& fields = patch->fields();
    if (measure >= VolumeMeasure::pressure_jump) {
      for_each(fields.layout.columns() * fields.layout.nk, MarkGas{fields});
      patch->grid().fill_halos(fields.work.part(has_gas_slot, 1));
    }
    for_each_point(fields.layout, MeasureInVolume{fields, !domain_.span.is_bounded(), measure});
    keep_larger(own,
                largest_stored(*patch, fields.layout.points(), LoadInVolume{fields.layout, fields.work}));
  }
  return largest_of_all_ranks(own);
}

Extreme Extremes::largest_of_all_ranks(const Extreme& own) const {
  const double value = communicator_.max(own.value);
  const bool is_first =
      communicator_.max(own.value == value ? -communicator_.rank() : -HUGE_VAL) == -communicator_.rank();
  std::array<Index, 4> place{};
  if (is_first) place = {own.place.block, own.place.node.i, own.place.node.j, own.place.k};
  communicator_.sum(place);
  const auto part = [&](int n) { return static_cast<int>(place[n]); };
  return {value, {part(0), {part(1), part(2)}, part(3)}};
}

}  // namespace khamsin
