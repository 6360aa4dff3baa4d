#include "solver/flow/smoothing/smoothing.hpp"

#include "kernels/device/phase.hpp"
#include "solver/flow/boundary/on_sides.cuh"

namespace khamsin {
namespace {

/// The rate of the pressure over the speed of sound squared, before and after its smoothing.
struct PressureRates {
  static constexpr int variables = 2;
  FieldsView arrays;
  const double *column_compliances, *span_compliances;

  KH_INLINE double& given(Point at) const { return arrays(0, at.index); }
  /// The rate of the density that makes up the difference. On an isothermal wall it takes gamma times as
  /// much.
  KH_INLINE double added_mass(Point at) const {
    return (arrays(1, at.index) - given(at)) * column_compliances[at.column] * span_compliances[at.k];
  }
};

PressureRates view_of(Fields& rates, DeviceBuffer<double>& compliances, const Layout& layout) {
  return {rates.view(), compliances.view().data, compliances.view().data + layout.columns()};
}

std::vector<double> compliances_of(const Patch& grid, const Boundaries& boundaries, double gamma) {
  const Layout& layout = grid.layout();
  std::vector<double> values(layout.columns() + layout.nk, 1.0);
  for (const Boundary& side : boundaries.sides()) {
    const SidePoints& points = side.view().points;
    if (!side.view().is_isothermal()) continue;
    if (points.axis == 2) values[layout.columns() + points.point(0).k] = gamma;
    for (Index row = 0; row < points.rows && points.axis < 2; ++row)
      values[points.point(row * points.width).column] *= gamma;
  }
  return values;
}

KH_INLINE double pressure_rate(const GasProperties& gas, const Primitive& state, const Conserved& rate) {
  const Vec3 u = state.velocity;
  return (rate.energy - dot(u, rate.momentum) + 0.5 * dot(u, u) * rate.mass) /
         (gas.heat_capacity_p() * state.temperature);
}

/// A force changes no pressure, so the uniform ones are left out.
template <class TypedRate>
struct FindPressureRate {
  GasFields fields;
  TypedRate rate;
  PressureRates rates;

  KH_INLINE void operator()(Point at) const {
    rates.given(at) = pressure_rate(fields.gas, fields.state(at), rate.template at<false>(fields, {}, at));
  }
};

/// There the temperature is given, whatever the rate of the energy.
struct PressureRateOnWall {
  GasFields fields;
  Rate rate;
  PressureRates rates;
  BoundaryView side;

  bool applies() const { return side.is_isothermal(); }
  KH_INLINE void operator()(Point at, Index n) const {
    const Primitive state = fields.state(at);
    const double warming = side.rates.size > 0 ? side.rates[n].temperature / state.temperature : 0.0;
    rates.given(at) = (rate.at(fields, {}, at).mass + state.density * warming) / fields.gas.gamma;
  }
};

template <class TypedRate>
struct AddMassToRate {
  GasFields fields;
  TypedRate rate;
  PressureRates rates;

  KH_INLINE void operator()(Point at) const {
    rate.add(fields, at, rates.added_mass(at) * carried_by_mass(fields.gas, fields.state(at)));
  }
};

struct NotePressure {
  GasFields fields;
  PressureRates rates;

  KH_INLINE void operator()(Point at) const { rates.given(at) = fields.gas.pressure(fields.state(at)); }
};

struct FindPressureChange {
  GasFields fields;
  PressureRates rates;

  KH_INLINE void operator()(Point at) const {
    const GasProperties& gas = fields.gas;
    const Primitive state = fields.state(at);
    rates.given(at) =
        (gas.pressure(state) - rates.given(at)) / (gas.gamma * gas.gas_constant * state.temperature);
  }
};

struct AddMassToState {
  GasFields fields;
  PressureRates rates;

  KH_INLINE void operator()(Point at) const {
    double &density = fields.primitives(0, at.index), &temperature = fields.primitives(4, at.index);
    const double added = rates.added_mass(at), mass = std::abs(added) < HUGE_VAL ? added : 0.0;
    temperature += (fields.gas.gamma - 1.0) * temperature * mass / density;
    density += mass;
  }
};

struct StoreWholeRate {
  GasFields fields;
  Rate rate;
  UniformForces forces;
  FieldsView whole;

  KH_INLINE void operator()(Point at) const { store(whole, at.index, rate.at(fields, forces, at)); }
};

struct ReplaceWholeRate {
  StoreWholeRate of;

  KH_INLINE void operator()(Point at) const {
    of.rate.add(of.fields, at, load_conserved(of.whole, at.index) - of.rate.at(of.fields, of.forces, at));
  }
};

/// Gives a no-slip wall's points the rates that the wall will impose.
struct WholeRateOnWall {
  GasFields fields;
  FieldsView whole;
  Pose now, soon;
  double between;
  BoundaryView side;

  bool applies() const { return side.type == BoundaryType::wall; }
  KH_INLINE void operator()(Point at, Index n) const {
    const Primitive state = fields.state(at);
    const BoundaryValues own = side.rates.size > 0 ? side.rates[n] : BoundaryValues{{}, 0, 0};
    const Vec2 position = fields.metrics.at(at).position(),
               gained = soon.velocity_at(soon.to_absolute(now.to_own(position))) - now.velocity_at(position);
    const Vec3 acceleration = own.velocity + (side.points.axis < 2 ? 1.0 / between : 0.0) *
                                                 fields.metrics.at(at).carried_by(gained);
    Conserved rate = load_conserved(whole, at.index);
    const Vec3 momentum = rate.mass * state.velocity + state.density * acceleration;
    rate.energy = side.adiabatic ? rate.energy + dot(side.velocity(fields, at), momentum - rate.momentum)
                                 : rate.mass * fields.gas.energy(state) +
                                       state.density * (fields.gas.heat_capacity_v * own.temperature +
                                                        dot(state.velocity, acceleration));
    rate.momentum = momentum;
    store(whole, at.index, rate);
  }
};

}  // namespace

int smoothing_variables(SmoothingLengths lengths) {
  return (lengths.sound > 0 ? PressureRates::variables : 0) + (lengths.viscous > 0 ? gas_variables : 0);
}

Smoothing::Smoothing(const Domain& domain, const Patch& grid, const FlowSettings& settings,
                     const EffectiveSpacings& spacings, const GasFields& fields, const Boundaries& boundaries)
    : domain_(domain),
      grid_(grid),
      settings_(settings),
      spacings_(spacings),
      fields_(fields),
      boundaries_(boundaries) {}

void Smoothing::set_lengths(SmoothingLengths lengths) {
  lengths_ = lengths;
  if (lengths.sound > 0 && compliances_.size() == 0) {
    pressure_rates_ = Fields(fields_.layout, PressureRates::variables);
    compliances_ = DeviceBuffer(compliances_of(grid_, boundaries_, fields_.gas.gamma));
  }
  if (lengths.viscous > 0 && all_rates_.view().count == 0) all_rates_ = Fields(fields_.layout, gas_variables);
}

void Smoothing::update_rows() {
  const bool has_other_holes = roles_.change_to(grid_.roles_version());
  if (std::exchange(lengths_of_rows_, lengths_) == lengths_ && !has_other_holes) return;
  const auto smoother = [&](SmoothedRate rate) {
    return LineSmoother(domain_, grid_, settings_, spacings_, lengths_, rate);
  };
  of_pressure_ = smoother(SmoothedRate::pressure);
  of_mass_ = smoother(SmoothedRate::mass);
  of_momentum_ = smoother(SmoothedRate::momentum);
  of_energy_ = smoother(SmoothedRate::energy);
}

void Smoothing::smooth_rate(const Rate& rate, const UniformForces& forces, double time, double step) {
  update_rows();
  if (of_mass_.is_needed()) smooth_all_rates(rate, forces, time, step);
  if (!of_pressure_.is_needed()) return;
  const Phase phase("gas: smoothing");
  const PressureRates rates = view_of(pressure_rates_, compliances_, fields_.layout);
  with_typed_rate(fields_, rate, [&]<class TypedRate>(TypedRate typed) {
    for_each_point(fields_.layout, FindPressureRate<TypedRate>{fields_, typed, rates});
    apply_to_sides(boundaries_.sides(), PressureRateOnWall{fields_, rate, rates});
    of_pressure_.apply(rates.arrays.part(0, 1), rates.arrays.part(1, 1));
    for_each_point(fields_.layout, AddMassToRate<TypedRate>{fields_, typed, rates});
  });
}

void Smoothing::smooth_all_rates(const Rate& rate, const UniformForces& forces, double time, double step) {
  const Phase phase("gas: smoothing");
  const StoreWholeRate whole{fields_, rate, forces, all_rates_.view()};
  const FieldsView mass = whole.whole.part(0, 1), momentum = whole.whole.part(1, 3),
                   energy = whole.whole.part(4, 1);
  const double between = 1e-3 * step;
  const WholeRateOnWall on_walls{fields_, whole.whole, domain_.instant(grid_.block(), time).pose,
                                 domain_.instant(grid_.block(), time + between).pose, between};
  for_each_point(fields_.layout, whole);
  of_mass_.apply(mass, mass);
  for (int direction = 0; direction < of_mass_.directions(); ++direction) {
    apply_to_sides(boundaries_.sides(), on_walls);
    of_momentum_.apply(direction, momentum, momentum);
    of_energy_.apply(direction, energy, energy);
  }
  for_each_point(fields_.layout, ReplaceWholeRate{whole});
}

void Smoothing::begin_change() {
  if (!of_pressure_.is_needed()) return;
  const Phase phase("gas: smoothing");
  for_each_point(fields_.layout,
                 NotePressure{fields_, view_of(pressure_rates_, compliances_, fields_.layout)});
}

void Smoothing::smooth_change() {
  if (!of_pressure_.is_needed()) return;
  const Phase phase("gas: smoothing");
  const PressureRates rates = view_of(pressure_rates_, compliances_, fields_.layout);
  for_each_point(fields_.layout, FindPressureChange{fields_, rates});
  of_pressure_.apply(rates.arrays.part(0, 1), rates.arrays.part(1, 1));
  for_each_point(fields_.layout, AddMassToState{fields_, rates});
  boundaries_.impose_walls(fields_, false);
}

}  // namespace khamsin
