#include "solver/flow/diagnostics/diagnostics.hpp"

#include "kernels/compact/span_sweep.cuh"
#include "kernels/device/reduce.cuh"
#include "particles/advance/carrier.hpp"
#include "solver/flow/step_limit.hpp"

namespace khamsin {
namespace {

template <ViscosityLaw Law, bool Shocks>
struct StepRate {
  GasFields fields;

  KH_INLINE double operator()(Point at) const {
    const PlaneView& plane = fields.plane;
    const double scale = plane.inverse_area(at.column);
    Primitive state = fields.relative_state(at);
    // A NaN in the Runge-Kutta sum makes the state unphysical, and so the rate infinite.
    state.density += 0.0 * fields.conserved(gas_variables - 1, at.index);
    const double rate = step_rate(fields.gas, state, fields.gas.viscosity<Law>(state.temperature),
                                  scale * plane.face(0, at.column), scale * plane.face(1, at.column),
                                  plane.over_span_spacing(at),
                                  Shocks ? fields.artificial_diffusivity(at) : ArtificialDiffusivity{});
    return plane.solved(at.column) > 0.0 ? rate : 0.0;
  }
};

// With shocks the rate takes more registers than a reduction has, and passes through `work`.
template <ViscosityLaw Law>
struct StoreStepRate {
  StepRate<Law, true> rate;
  KH_INLINE void operator()(Point at) const { rate.fields.work(0, at.index) = rate(at); }
};

struct LoadStepRate {
  FieldsView work;
  KH_INLINE double operator()(Point at) const { return work(0, at.index); }
};

struct SignalSpeed {
  GasFields fields;

  KH_INLINE double operator()(Point at) const {
    const Primitive state = fields.relative_state(at);
    return fields.plane.solved(at.column) *
           (norm(state.velocity) + fields.gas.sound_speed(std::abs(state.temperature)));
  }
};

struct FlowRate {
  GasFields fields;

  KH_INLINE Sums<2> operator()(Point at) const {
    const double mass = fields.plane.volume(at) * fields.primitives(0, at.index);
    return {{mass, mass * fields.primitives(1, at.index)}};
  }
};

struct Integrands {
  GasFields fields;

  KH_INLINE Sums<integrals> operator()(Point at) const {
    const Primitive state = fields.state(at);
    const Conserved held = fields.plane.volume(at) * to_conserved(fields.gas, state);
    const Vec3 vorticity = fields.gradients(at).vorticity();
    return {{held.mass, held.momentum.x, held.momentum.y, held.momentum.z, held.energy,
             0.5 * dot(held.momentum, state.velocity), 0.5 * held.mass * dot(vorticity, vorticity)}};
  }
};

KH_INLINE WallLoad load_on_wall(const GasFields& fields, const BoundaryView& wall, Point at) {
  const bool slips = wall.type == BoundaryType::slip;
  const Primitive state = fields.state(at);
  const double viscosity = fields.gas.viscosity(state.temperature);
  const Diffusion diffusion(fields.gas, viscosity, fields.gradients(at));
  const Vec3 normal = wall.normal(fields.plane, at.column), pull = diffusion.traction(normal);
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
    const Vec3 normal = wall.normal(fields.plane, at.column), force = load.shear + load.pressure * normal,
               carried = wall.velocity(fields.plane, at.column),
               sliding = fields.state(at).velocity - carried;
    // Gas that blows through the wall does not move it.
    return {force, dot(force, carried + sliding - dot(sliding, normal) * normal)};
  }
};

/// Its five sums are more than a reduction has registers for, so they pass through `to`.
struct StoreLoadOnEnd {
  GasFields fields;
  BoundaryView end;
  DeviceView<Sums<5>> to;

  KH_INLINE void operator()(Index n) const {
    const Point at = end.points.point(n);
    const Traction traction = Traction::of(load_on_wall(fields, end, at), fields, end, at);
    const double area = fields.plane.counted_area(at.column);
    const Vec3 force = area * traction.force;
    to[n] = {{force.x, force.y, force.z, cross(fields.plane.position(at.column), in_plane(force)),
              area * traction.power}};
  }
};

struct LoadSums {
  DeviceView<const Sums<5>> from;
  KH_INLINE Sums<5> operator()(Index n) const { return from[n]; }
};

template <bool TwoD>
void derive_carrier_gradients_in(const GasFields& fields) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const Primitive state = fields.state(at);
        const Gradients gradients = fields.gradients<TwoD>(at);
        const Vec3 pressure = fields.gas.gas_constant * (state.temperature * fields.gradient<TwoD>(0, at) +
                                                         state.density * gradients.temperature);
        store_vector(fields.work, CarrierPatch::vorticity, at.index, gradients.vorticity());
        store_vector(fields.work, CarrierPatch::pressure_gradient, at.index, pressure);
        store_vector(fields.work, CarrierPatch::temperature_gradient, at.index, gradients.temperature);
      });
}

struct StoreDerivatives {
  FieldsView to;

  KH_INLINE void operator()(Point at, const SpanValues& derivatives) const {
    store_values(&to(0, at.index), to.stride, derivatives);
  }
};

}  // namespace

void derive_pressure(const GasFields& fields) {
  for_each_point(
      fields.layout,
      KH_LAMBDA(Point at) { fields.work(0, at.index) = fields.gas.pressure(fields.state(at)); });
}

void differentiate_along_span(Patch& grid, const GasFields& fields) {
  sweep_span(grid.span_derivative({0, fields.layout.ni}, fields.primitives, fields.along(2),
                                  {fields.primitives, fields.along(2)}),
             StoreDerivatives{fields.along(2)});
}

void find_step_rate(const GasFields& fields, DeviceView<double> rate, DeviceBuffer<char>& scratch) {
  with_viscosity_law(fields.gas.law, [&]<ViscosityLaw Law>() {
    if (fields.artificial.count == 0)
      return reduce_points(fields.layout, Largest{}, StepRate<Law, false>{fields}, rate, scratch);
    for_each_point(fields.layout, StoreStepRate<Law>{{fields}});
    reduce_points(fields.layout, Largest{}, LoadStepRate{fields.work}, rate, scratch);
  });
}

void find_signal_speed(const GasFields& fields, DeviceView<double> speed, DeviceBuffer<char>& scratch) {
  reduce_points(fields.layout, Largest{}, SignalSpeed{fields}, speed, scratch);
}

void integrate_flow_rate(const GasFields& fields, DeviceView<double> mass_and_momentum,
                         DeviceBuffer<char>& scratch) {
  reduce_points(fields.layout, Add{}, FlowRate{fields}, as_sums<2>(mass_and_momentum), scratch);
}

void integrate(const GasFields& fields, DeviceView<double> results, DeviceBuffer<char>& scratch) {
  reduce_points(fields.layout, Add{}, Integrands{fields}, as_sums<integrals>(results), scratch);
}

std::vector<SpanMeanLoad> measure_wall_loads(const GasFields& fields, const BoundaryView& wall,
                                             const Placement& frame, DeviceBuffer<SpanMeanLoad>& scratch) {
  const DeviceView<SpanMeanLoad> loads = scratch.workspace(wall.points.rows);
  for_each(
      loads.size, KH_LAMBDA(Index row) {
        double length = 0;
        for (int k = 0; k < wall.points.nk; ++k) length += fields.plane.along_span(PlaneView::span_share, k);
        SpanMeanLoad mean;
        for (int k = 0; k < wall.points.nk; ++k) {
          const Point at = wall.points.point(row * wall.points.nk + k);
          const double share = fields.plane.along_span(PlaneView::span_share, k) / length;
          const WallLoad load = load_on_wall(fields, wall, at);
          mean.load.add(share, in_frame(frame, load));
          mean.power += share * Traction::of(load, fields, wall, at).power;
        }
        loads[row] = mean;
      });
  return download(loads);
}

void add_wall_loads(const GasFields& fields, const BoundaryView& wall, const Placement& frame,
                    DeviceView<WallLoad> sums) {
  for_each(
      sums.size, KH_LAMBDA(Index n) {
        sums[n].add(1.0, in_frame(frame, load_on_wall(fields, wall, wall.points.point(n))));
      });
}

void integrate_load_on_end(const GasFields& fields, const BoundaryView& end, DeviceView<double> total,
                           DeviceBuffer<double>& terms, DeviceBuffer<char>& scratch) {
  const Index points = end.points.size();
  const DeviceView<Sums<5>> each{reinterpret_cast<Sums<5>*>(terms.workspace(5 * points).data), points};
  for_each(points, StoreLoadOnEnd{fields, end, each});
  reduce(points, Add{}, LoadSums{each}, as_sums<5>(total), scratch);
}

void derive_carrier_gradients(const GasFields& fields) {
  (fields.is_2d() ? derive_carrier_gradients_in<true> : derive_carrier_gradients_in<false>)(fields);
}

void derive_vortex_fields(const GasFields& fields) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const Gradients gradients = fields.gradients(at);
        store_vector(fields.work, 0, at.index, gradients.vorticity());
        fields.work(3, at.index) = gradients.q_criterion();
      });
}

}  // namespace khamsin
