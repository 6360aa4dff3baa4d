#include "kernels/device/launch.cuh"
#include "solver/flow/equations/step_limit.hpp"
#include "solver/flow/shocks/artificial_diffusivity.hpp"
#include "solver/flow/shocks/sensors.hpp"

namespace khamsin {
namespace {

/// Kawai, Shankar and Lele have 1.75 and 0.01. This derivative carries ripples much farther ahead of a shock
/// than theirs, so shocks and contacts must be smoother.
constexpr double bulk_constant = 3, thermal_constant = 0.3;
/// With this a shock is about twice as wide at a fringe as elsewhere.
constexpr double widening_constant = 3;
/// Sound that changes the velocity by this much of its speed over a cell is too faint to be a shock.
constexpr double faint_constant = 1e-3;

/// The dilatation, the weights of the two fourth differences along i, j and k, and what is added to the
/// dilatation's near a fringe.
struct ShockSensors {
  static constexpr int dilatation = 0, bulk_weights = 1, thermal_weights = 4, widening = 7, count = 8;
  FieldsView values;
};

template <Geometry Kind>
struct WeighDirections {
  GasFields fields;
  Derivatives derivatives;

  /// The cell's three edges, projected on the variable's gradient and squared. Where there is no gradient
  /// above round-off, they are the shortest edge.
  KH_INLINE Vec3 squared_spacings(int variable, Point at, double shortest) const {
    const Vec3 gradient = derivatives.gradient<Kind>(fields, variable, at);
    const Vec3 changes{derivatives.along(0)(variable, at.index), derivatives.along(1)(variable, at.index),
                       Kind == Geometry::plane ? 0.0
                                               : fields.metrics.at<Kind>(at).change_along_span(
                                                     derivatives.along(2)(variable, at.index))};
    const double least = square(1e-5 * fields.primitives(variable, at.index));
    return (1.0 / (dot(gradient, gradient) + least / square(shortest))) *
           Vec3{square(changes.x) + least, square(changes.y) + least, square(changes.z) + least};
  }

  /// Von Neumann and Richtmyer's viscosity, which makes a shock that stands at a fringe wide enough to be
  /// interpolated. A shock that passes through is left alone, since a change of its width would send out
  /// sound.
  KH_INLINE double widening(Point at, double dilatation, double sound_speed, double squared_spacing) const {
    const Primitive state = fields.relative_state<Kind>(at);
    const Vec3 gradient = derivatives.gradient<Kind>(fields, 0, at);
    const double squared_drift = square(state.density * dilatation + dot(state.velocity, gradient)) /
                                 (square(0.3 * sound_speed) * dot(gradient, gradient) + 1e-100);
    const double squared_fall = square(dilatation) * squared_spacing,
                 is_jump = squared_fall / (squared_fall + square(0.03 * sound_speed));
    return widening_constant * std::abs(dilatation) * is_jump / (1.0 + square(squared_drift));
  }

  KH_INLINE void operator()(Point at) const {
    const double temperature = fields.primitives(4, at.index),
                 sound_speed = fields.gas.sound_speed(temperature);
    const double shortest =
        1.0 / std::sqrt(fields.metrics.at<Kind>(at).index_gradients().squared_wavenumber());
    const Gradients gradients = derivatives.gradients<Kind>(fields, at);
    const double is_shock =
        shock_switch(gradients.dilatation(), gradients.vorticity(), faint_constant * sound_speed / shortest);
    const Vec3 bulk = bulk_constant * is_shock * squared_spacings(0, at, shortest),
               thermal = squared_spacings(4, at, shortest);
    const FieldsView sensors = derivatives.arrays;  // which have all been read
    sensors(ShockSensors::widening, at.index) =
        widening(at, gradients.dilatation(), sound_speed, (bulk.x + bulk.y) / bulk_constant);
    sensors(ShockSensors::dilatation, at.index) = gradients.dilatation();
    store_vector(sensors, ShockSensors::bulk_weights, at.index, bulk);
    store_vector(sensors, ShockSensors::thermal_weights, at.index,
                 thermal_constant * sound_speed / temperature *
                     Vec3{std::sqrt(thermal.x), std::sqrt(thermal.y), std::sqrt(thermal.z)});
  }
};

KH_INLINE double fourth_difference(const GridLine& line, FieldsView fields, int variable) {
  const int middle = line.centre_of(2);
  const auto pair = [&](int n) {
    return fields(variable, line.at(middle - n)) + fields(variable, line.at(middle + n));
  };
  return std::abs(pair(2) - 4.0 * pair(1) + 3.0 * pair(0));
}

/// Binomial weights, which are close to Cook and Cabot's Gaussian and fit the halos.
KH_INLINE double smoothed(const GridLine& line, FieldsView fields, int variable) {
  const auto pair = [&](int n) { return fields(variable, line.at(-n)) + fields(variable, line.at(n)); };
  return (pair(3) + 6.0 * pair(2) + 15.0 * pair(1) + 10.0 * pair(0)) * (1.0 / 64.0);
}

struct SenseJumps {
  GasFields fields;
  GridLinesView lines;
  ShockSensors sensors;

  KH_INLINE void operator()(Point at) const {
    ArtificialDiffusivity sum;
    KH_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      if (axis == 2 && fields.is_2d()) break;
      const GridLine line = lines.through(at, axis);
      sum.bulk += sensors.values(ShockSensors::bulk_weights + axis, at.index) *
                  (fourth_difference(line, sensors.values, ShockSensors::dilatation) +
                   line.neighbours.nearness_of_fringe * sensors.values(ShockSensors::widening, at.index));
      sum.thermal += sensors.values(ShockSensors::thermal_weights + axis, at.index) *
                     fourth_difference(line, fields.primitives, 4);
    }
    fields.artificial(0, at.index) = sum.bulk;
    fields.artificial(1, at.index) = sum.thermal;
  }
};

template <int Axis>
struct Smooth {
  GridLinesView lines;
  FieldsView from, to;

  KH_INLINE void operator()(Point at) const {
    const GridLine line = lines.through(at, Axis);
    to(0, at.index) = smoothed(line, from, 0);
    to(1, at.index) = smoothed(line, from, 1);
  }
};

/// The step was planned before a shock grew or arrived, and must stay stable. The next one will be shorter.
template <Geometry Kind>
struct LimitToStep {
  GasFields fields;
  RatiosView ratios;
  FieldsView from;
  double over_step;

  KH_INLINE void operator()(Point at) const {
    const double most =
        0.9 * viscous_limit * over_step /
        fields.metrics.at<Kind>(at).index_gradients().scaled(ratios.at(at).general).squared_wavenumber();
    fields.artificial(0, at.index) = lesser(from(0, at.index), most);
    fields.artificial(1, at.index) = lesser(from(1, at.index), most);
  }
};

}  // namespace

void set_artificial_diffusivity(const Patch& grid, const GridLinesView& lines, const GasFields& fields,
                                const RatiosView& ratios, Lease<Derivatives> derivatives, double step) {
  const Layout& layout = fields.layout;
  with_geometry(fields.metrics, [&]<Geometry Kind>() {
    for_each_point(layout, WeighDirections<Kind>{fields, *derivatives});
  });
  Lease<ShockSensors> sensors = std::move(derivatives).reused_as<ShockSensors>(ShockSensors::count);
  grid.fill_halos((*sensors).values.part(ShockSensors::dilatation, 1));
  for_each_point(layout, SenseJumps{fields, lines, *sensors});

  const Lease<FieldsView> smoothing = std::move(sensors).reused_as<FieldsView>(2 * artificial_variables);
  const FieldsView first = (*smoothing).part(0, artificial_variables),
                   second = (*smoothing).part(artificial_variables, artificial_variables);
  grid.fill_halos(0, fields.artificial);
  for_each_point(layout, Smooth<0>{lines, fields.artificial, first});
  grid.fill_halos(1, first);
  for_each_point(layout, Smooth<1>{lines, first, second});
  if (!fields.is_2d()) for_each_point(layout, Smooth<2>{lines, second, first});
  with_geometry(fields.metrics, [&]<Geometry Kind>() {
    for_each_point(layout, LimitToStep<Kind>{fields, ratios, fields.is_2d() ? second : first, 1 / step});
  });
}

}  // namespace khamsin
