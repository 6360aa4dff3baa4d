#include "solver/flow/diagnostics/moments.hpp"

#include "kernels/device/row_means.cuh"

namespace khamsin {
namespace {

struct MomentsOfPoint {
  GasFields fields;
  Derivatives derivatives;
  Placement frame;
  FieldsView feedback_force;
  int averaged;

  KH_INLINE Values<GasMoment::count> operator()(Index mean, int n) const {
    Values<GasMoment::count> moments{};
    const Point first = nth_point(fields.layout, mean * averaged),
                at{first.column, first.index + n, first.k + n};
    if (fields.metrics.at(at).active() == 0) return moments;
    Primitive state = fields.state(at);
    state.velocity = frame.turned_back(state.velocity);
    const Vec3 feedback =
        feedback_force.count > 0 ? frame.turned_back(load_vector(feedback_force, 0, at.index)) : Vec3{};
    const double pressure = fields.gas.pressure(state);
    const Diffusion diffusion(fields.gas, fields.gas.viscosity(state.temperature),
                              derivatives.gradients(fields, at));
    double* const value = moments.value;
    value[GasMoment::density] = state.density;
    value[GasMoment::temperature] = state.temperature;
    value[GasMoment::pressure] = pressure;
    value[GasMoment::temperature_squared] = square(state.temperature);
    value[GasMoment::pressure_squared] = square(pressure);
    value[GasMoment::shear_stress] = cross(frame.axis, in_plane(diffusion.traction(in_space(frame.axis))));
    KH_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      value[GasMoment::velocity + axis] = state.velocity[axis];
      value[GasMoment::momentum + axis] = state.density * state.velocity[axis];
      value[GasMoment::feedback + axis] = feedback[axis];
    }
    KH_UNROLL
    for (int pair = 0; pair < pairs; ++pair) {
      value[GasMoment::products + pair] = product_of(state.velocity, pair);
      value[GasMoment::weighted_products + pair] = state.density * product_of(state.velocity, pair);
    }
    return moments;
  }
};

}  // namespace

void add_gas_moments(const GasFields& fields, const Derivatives& derivatives, const Placement& frame,
                     FieldsView feedback_force, double weight, DeviceView<double> sums) {
  const auto averaged = static_cast<int>(fields.layout.points() / (sums.size / GasMoment::count));
  add_row_means<GasMoment::count>(averaged, weight, sums,
                                  MomentsOfPoint{fields, derivatives, frame, feedback_force, averaged});
}

}  // namespace khamsin
