#include "solver/flow/diagnostics/diagnostics.hpp"

#include "kernels/device/reduce.cuh"
#include "solver/flow/equations/step_limit.hpp"

namespace khamsin {
namespace {

template <Geometry Kind, ViscosityLaw Law, bool Shocks>
struct StepRate {
  GasFields fields;
  RatiosView ratios;

  KH_INLINE double operator()(Point at) const {
    Primitive state = fields.relative_state<Kind>(at);
    state.density += fields.nan_if_diverged(at);  // which makes the rate infinite
    const double rate = step_rate(fields.gas, state, fields.gas.viscosity<Law>(state.temperature),
                                  fields.metrics.at<Kind>(at).index_gradients(), ratios.at(at),
                                  Shocks ? fields.artificial_diffusivity(at) : ArtificialDiffusivity{});
    return fields.metrics.at(at).solved() > 0.0 ? rate : 0.0;
  }
};

// With shocks or a warp the rate takes more registers than a reduction has, so it is stored first.
template <class Term>
struct StoreStepRate {
  Term rate;
  FieldsView to;
  KH_INLINE void operator()(Point at) const { to(0, at.index) = rate(at); }
};

struct LoadStepRate {
  FieldsView from;
  KH_INLINE double operator()(Point at) const { return from(0, at.index); }
};

template <Geometry Kind>
struct SignalSpeed {
  GasFields fields;

  KH_INLINE double operator()(Point at) const {
    const Primitive state = fields.relative_state<Kind>(at);
    return fields.metrics.at(at).solved() *
           (norm(state.velocity) + fields.gas.sound_speed(std::abs(state.temperature)));
  }
};

template <Geometry Kind>
struct FlowRate {
  GasFields fields;

  KH_INLINE Sums<2> operator()(Point at) const {
    const double mass = fields.metrics.at<Kind>(at).volume_weight() * fields.primitives(0, at.index);
    return {{mass, mass * fields.primitives(1, at.index)}};
  }
};

/// The kernel of extruded grids also serves a plane.
template <Geometry Kind>
struct Integrands {
  GasFields fields;
  Derivatives derivatives;

  KH_INLINE Sums<integrals> operator()(Point at) const {
    const Primitive state = fields.state(at);
    const Conserved held = fields.metrics.at<Kind>(at).volume_weight() * to_conserved(fields.gas, state);
    const Vec3 vorticity =
        (Kind != Geometry::warped && fields.is_2d() ? derivatives.gradients<Geometry::plane>(fields, at)
                                                    : derivatives.gradients<Kind>(fields, at))
            .vorticity();
    return {{held.mass, held.momentum.x, held.momentum.y, held.momentum.z, held.energy,
             0.5 * dot(held.momentum, state.velocity), 0.5 * held.mass * dot(vorticity, vorticity)}};
  }
};

KH_INLINE WallLoad load_on_wall(const GasFields& fields, const Derivatives& derivatives,
                                const BoundaryView& wall, Point at) {
  const bool slips = wall.type == BoundaryType::slip;
  const Primitive state = fields.state(at);
  const double viscosity = fields.gas.viscosity(state.temperature);
  const Diffusion diffusion(fields.gas, viscosity, derivatives.gradients(fields, at));
  const Vec3 normal = wall.normal(fields, at), pull = diffusion.traction(normal);
  return {fields.gas.pressure(state),
          -1.0 * (slips ? dot(pull, normal) * normal : pull),
          slips || wall.adiabatic ? 0.0 : dot(diffusion.heat_flux, normal),
          state.temperature,
          state.density,
          viscosity};
}

/// With the shear along the block's own axes.
KH_INLINE WallLoad in_frame(const Placement& frame, WallLoad load) {
  load.shear = frame.turned_back(load.shear);
  return load;
}

/// What the gas does to one point of a wall: the force on a unit of area, and its work.
struct Traction {
  Vec3 force;
  double power;

  KH_INLINE static Traction of(const WallLoad& load, const GasFields& fields, const BoundaryView& wall,
                               Point at) {
    const Vec3 normal = wall.normal(fields, at), force = load.shear + load.pressure * normal,
               carried = wall.velocity(fields, at), sliding = fields.state(at).velocity - carried;
    // Gas that blows through the wall does not move it.
    return {force, dot(force, carried + sliding - dot(sliding, normal) * normal)};
  }
};

/// Its five sums are more than a reduction has registers for, so they pass through `to`.
struct StoreLoadOnEnd {
  GasFields fields;
  Derivatives derivatives;
  BoundaryView end;
  DeviceView<Sums<5>> to;

  KH_INLINE void operator()(Index n) const {
    const Point at = end.points.point(n);
    const Traction traction = Traction::of(load_on_wall(fields, derivatives, end, at), fields, end, at);
    const double area = end.area(fields, at);
    const Vec3 force = area * traction.force;
    to[n] = {{force.x, force.y, force.z, fields.metrics.at(at).moment(force), area * traction.power}};
  }
};

struct LoadSums {
  DeviceView<const Sums<5>> from;
  KH_INLINE Sums<5> operator()(Index n) const { return from[n]; }
};

}  // namespace

void find_step_rate(const GasFields& fields, const RatiosView& ratios, ScratchPool& pool,
                    DeviceView<double> rate, DeviceBuffer<char>& scratch) {
  with_viscosity_law(fields.gas.law, [&]<ViscosityLaw Law>() {
    const auto reduce_stored = [&]<class Term>(const Term& term) {
      const Lease<FieldsView> rates = pool.lease(1);
      for_each_point(fields.layout, StoreStepRate<Term>{term, *rates});
      reduce_points(fields.layout, Largest{}, LoadStepRate{*rates}, rate, scratch);
    };
    constexpr Geometry warped = Geometry::warped, extruded = Geometry::extruded;
    if (fields.metrics.is_warped() && fields.captures_shocks())
      return reduce_stored(StepRate<warped, Law, true>{fields, ratios});
    if (fields.metrics.is_warped()) return reduce_stored(StepRate<warped, Law, false>{fields, ratios});
    if (fields.captures_shocks()) return reduce_stored(StepRate<extruded, Law, true>{fields, ratios});
    reduce_points(fields.layout, Largest{}, StepRate<extruded, Law, false>{fields, ratios}, rate, scratch);
  });
}

void find_signal_speed(const GasFields& fields, DeviceView<double> speed, DeviceBuffer<char>& scratch) {
  with_geometry(fields.metrics, [&]<Geometry Kind>() {
    reduce_points(fields.layout, Largest{}, SignalSpeed<Kind>{fields}, speed, scratch);
  });
}

void integrate_flow_rate(const GasFields& fields, DeviceView<double> mass_and_momentum,
                         DeviceBuffer<char>& scratch) {
  with_geometry(fields.metrics, [&]<Geometry Kind>() {
    reduce_points(fields.layout, Add{}, FlowRate<Kind>{fields}, as_sums<2>(mass_and_momentum), scratch);
  });
}

void integrate(const GasFields& fields, const Derivatives& derivatives, DeviceView<double> results,
               DeviceBuffer<char>& scratch) {
  with_flag(fields.metrics.is_warped(), [&]<bool Warped>() {
    constexpr Geometry kind = Warped ? Geometry::warped : Geometry::extruded;
    reduce_points(fields.layout, Add{}, Integrands<kind>{fields, derivatives}, as_sums<integrals>(results),
                  scratch);
  });
}

std::vector<SpanMeanLoad> measure_wall_loads(const GasFields& fields, const Derivatives& derivatives,
                                             const BoundaryView& wall, const Pose& frame,
                                             DeviceBuffer<SpanMeanLoad>& scratch) {
  const DeviceView<SpanMeanLoad> loads = scratch.workspace(wall.points.rows);
  for_each(
      loads.size, KH_LAMBDA(Index row) {
        double length = 0;
        for (int k = 0; k < wall.points.nk; ++k)
          length += fields.metrics.at(wall.points.point(k)).span_weight();
        SpanMeanLoad mean;
        for (int k = 0; k < wall.points.nk; ++k) {
          const Point at = wall.points.point(row * wall.points.nk + k);
          const double weight = fields.metrics.at(at).span_weight() / length;
          const WallLoad load = load_on_wall(fields, derivatives, wall, at);
          mean.load.add(weight, in_frame(frame, load));
          const Traction traction = Traction::of(load, fields, wall, at);
          const double area = wall.area(fields, at) / length;
          mean.total.add(area, {traction.force, fields.metrics.at(at).moment(traction.force, frame.centre),
                                traction.power});
        }
        loads[row] = mean;
      });
  return download(loads);
}

void add_wall_loads(const GasFields& fields, const Derivatives& derivatives, const BoundaryView& wall,
                    const Placement& frame, double weight, DeviceView<WallLoad> sums) {
  for_each(
      sums.size, KH_LAMBDA(Index n) {
        sums[n].add(weight, in_frame(frame, load_on_wall(fields, derivatives, wall, wall.points.point(n))));
      });
}

void integrate_load_on_end(const GasFields& fields, const Derivatives& derivatives, const BoundaryView& end,
                           DeviceView<double> total, DeviceBuffer<double>& terms,
                           DeviceBuffer<char>& scratch) {
  const Index points = end.points.size();
  const DeviceView<Sums<5>> each{reinterpret_cast<Sums<5>*>(terms.workspace(5 * points).data), points};
  for_each(points, StoreLoadOnEnd{fields, derivatives, end, each});
  reduce(points, Add{}, LoadSums{each}, as_sums<5>(total), scratch);
}

Lease<FieldsView> derive_pressure(const GasFields& fields, ScratchPool& pool) {
  Lease<FieldsView> lease = pool.lease(1);
  const FieldsView pressure = *lease;
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) { pressure(0, at.index) = fields.gas.pressure(fields.state(at)); });
  return lease;
}

Lease<FieldsView> derive_vortex_fields(const GasFields& fields, Lease<Derivatives> derivatives) {
  const Derivatives given = *derivatives;
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const Gradients gradients = given.gradients(fields, at);
        store_vector(given.arrays, 0, at.index, gradients.vorticity());
        given.arrays(3, at.index) = gradients.q_criterion();
      });
  return std::move(derivatives).reused_as<FieldsView>(4);
}

}  // namespace khamsin
