#include "solver/flow/diagnostics/budget_moments.hpp"

#include "kernels/device/row_means.cuh"

namespace khamsin {
namespace {

using BudgetValues = Values<BudgetMoment::count>;

/// product(pair) gives the products.
template <class Product>
KH_INLINE BudgetValues budget_values(double density, Vec3 momentum, const Product& product) {
  BudgetValues values{{density, momentum.x, momentum.y, momentum.z}};
  KH_UNROLL
  for (int pair = 0; pair < pairs; ++pair) values.value[BudgetMoment::products + pair] = product(pair);
  return values;
}

/// What changes of the density and the momentum do.
KH_INLINE BudgetValues effect_of(Vec3 velocity, double mass, Vec3 momentum) {
  return budget_values(mass, momentum, [&](int pair) {
    return symmetric_product(velocity, momentum, pair) - mass * product_of(velocity, pair);
  });
}

struct BudgetState {
  GasFields fields;

  KH_INLINE BudgetValues operator()(Index column, int k) const {
    const Primitive state = fields.state(point_in_nth_column(fields.layout, column, k));
    return effect_of(state.velocity, state.density, state.density * state.velocity);
  }
};

struct BudgetRate {
  GasFields fields;
  Rate rate;

  KH_INLINE BudgetValues operator()(Index column, int k) const {
    const Point at = point_in_nth_column(fields.layout, column, k);
    const Conserved change = rate.at(fields, {}, at);
    return effect_of(fields.state(at).velocity, change.mass, change.momentum);
  }
};

struct BudgetForce {
  GasFields fields;
  UniformForces forces;
  FieldsView of_points;

  KH_INLINE BudgetValues operator()(Index column, int k) const {
    const Point at = point_in_nth_column(fields.layout, column, k);
    const Primitive state = fields.state(at);
    const Vec3 of_frame = forces.frame.acceleration(fields.metrics.at(at).position(), state.velocity);
    return effect_of(state.velocity, 0,
                     forces.force + state.density * of_frame +
                         (of_points.count > 0 ? load_vector(of_points, 0, at.index) : Vec3{}));
  }
};

template <BudgetPart Part>
struct BudgetOfGradients {
  GasFields fields;
  Derivatives derivatives;

  KH_INLINE BudgetValues operator()(Index column, int k) const {
    const Point at = point_in_nth_column(fields.layout, column, k);
    if (fields.metrics.at(at).active() == 0) return {};
    const Primitive state = fields.state(at);
    const Gradients of = derivatives.gradients(fields, at);
    const Vec3 u = state.velocity, of_density = fields.is_2d()
                                                    ? derivatives.gradient<Geometry::plane>(fields, 0, at)
                                                    : derivatives.gradient<Geometry::extruded>(fields, 0, at);
    const auto along = [&](Vec3 way) { return Vec3{dot(of.u, way), dot(of.v, way), dot(of.w, way)}; };
    const auto carried = [&](double mass, Vec3 change) {
      return effect_of(u, mass, mass * u + state.density * change);
    };
    const Vec3 x{1, 0, 0}, y{0, 1, 0}, z{0, 0, 1};
    const auto work = [&](Vec3 on_x, Vec3 on_y, Vec3 on_z, int pair) {
      return symmetric_product(on_x, along(x), pair) + symmetric_product(on_y, along(y), pair) +
             symmetric_product(on_z, along(z), pair);
    };
    const double viscosity = fields.gas.viscosity(state.temperature),
                 pressure = fields.gas.pressure(state) - fields.gas.gas_constant;
    Diffusion stress(fields.gas, viscosity, of);
    if (fields.captures_shocks())
      stress.add(fields.gas, state.density, fields.artificial_diffusivity(at), of);

    switch (Part) {
      case BudgetPart::along_x:
        return carried(of_density.x, along(x));
      case BudgetPart::along_y:
        return carried(of_density.y, along(y));
      case BudgetPart::advection:
        return carried(-dot(u, of_density) - state.density * of.dilatation(), -1.0 * along(u));
      case BudgetPart::pressure:
        return effect_of(
            u, 0,
            -fields.gas.gas_constant * (state.temperature * of_density + state.density * of.temperature));
      case BudgetPart::pressure_work:
        return budget_values(pressure, {viscosity}, [&](int pair) { return pressure * work(x, y, z, pair); });
      case BudgetPart::velocity_gradient:
        return {{0, of.u.x, of.v.x, of.w.x, of.u.y, of.v.y, of.w.y}};
      case BudgetPart::viscous_stress:
        return {{0, 0, 0, 0, stress.xx, stress.yy, stress.zz, stress.xy, stress.xz, stress.yz}};
      default:
        return budget_values(0, {}, [&](int pair) {
          return work(stress.traction(x), stress.traction(y), stress.traction(z), pair);
        });
    }
  }
};

class BudgetSampler {
 public:
  BudgetSampler(const GasFields& fields, const BudgetPartSink& take)
      : fields_(fields),
        take_(take),
        sums_(Index{fields.layout.ni} * fields.layout.nj * BudgetMoment::count) {}

  template <class Terms>
  void measure(BudgetPart part, const Terms& terms) {
    sums_.clear();
    add_row_means<BudgetMoment::count>(fields_.layout.nk, 1, sums_.view(), terms);
    take_(part, download(sums_.view()));
  }
  template <BudgetPart... Parts>
  void measure_from(const Derivatives& derivatives) {
    (measure(Parts, BudgetOfGradients<Parts>{fields_, derivatives}), ...);
  }

 private:
  const GasFields& fields_;
  const BudgetPartSink& take_;
  DeviceBuffer<double> sums_;
};

}  // namespace

void measure_budget_parts(GasPatch& patch, const UniformForces& forces, FieldsView feedback_force,
                          const BudgetPartSink& take) {
  const GasFields& fields = patch.fields();
  BudgetSampler sampler(fields, take);
  sampler.measure(BudgetPart::state, BudgetState{fields});
  sampler.measure(BudgetPart::particles, BudgetForce{fields, {}, feedback_force});
  sampler.measure(BudgetPart::forcing, BudgetForce{fields, forces, patch.forcing()});
  sampler.measure_from<BudgetPart::along_x, BudgetPart::along_y, BudgetPart::advection, BudgetPart::pressure,
                       BudgetPart::pressure_work, BudgetPart::velocity_gradient, BudgetPart::viscous_stress,
                       BudgetPart::viscous_work>(*patch.differentiate(true));
  GasFields inviscid = fields;
  inviscid.gas.over_reynolds = 0;
  inviscid.artificial = {};
  sampler.measure(BudgetPart::all_fluxes, BudgetRate{fields, patch.rate_of_fluxes(fields).rate});
  sampler.measure(BudgetPart::inviscid_fluxes, BudgetRate{fields, patch.rate_of_fluxes(inviscid).rate});
}

void add_budget_state(const GasFields& fields, double weight, DeviceView<double> sums) {
  add_row_means<BudgetMoment::count>(fields.layout.nk, weight, sums, BudgetState{fields});
}

}  // namespace khamsin
