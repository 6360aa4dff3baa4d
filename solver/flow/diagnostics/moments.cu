#include "solver/flow/diagnostics/moments.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {

void add_gas_moments(const GasFields& fields, const Derivatives& derivatives, const Placement& frame,
                     FieldsView feedback_force, double weight, DeviceView<double> sums) {
  const Index means = sums.size / GasMoment::count, averaged = fields.layout.points() / means;
  for_each(
      means, KH_LAMBDA(Index n) {
        double sum[GasMoment::count] = {};
        const Point first = nth_point(fields.layout, n * averaged);
        if (fields.metrics.at(first).active() == 0) return;
        for (Index k = 0; k < averaged; ++k) {
          const Point at{first.column, first.index + k, first.k + k};
          Primitive state = fields.state(at);
          state.velocity = frame.turned_back(state.velocity);
          const Vec3 feedback =
              feedback_force.count > 0 ? frame.turned_back(load_vector(feedback_force, 0, at.index)) : Vec3{};
          const double pressure = fields.gas.pressure(state);
          sum[GasMoment::density] += state.density;
          sum[GasMoment::temperature] += state.temperature;
          sum[GasMoment::pressure] += pressure;
          sum[GasMoment::temperature_squared] += square(state.temperature);
          sum[GasMoment::pressure_squared] += square(pressure);
          sum[GasMoment::shear_stress] +=
              cross(frame.axis, in_plane(Diffusion(fields.gas, fields.gas.viscosity(state.temperature),
                                                   derivatives.gradients(fields, at))
                                             .traction(in_space(frame.axis))));
          KH_UNROLL
          for (int axis = 0; axis < 3; ++axis) {
            sum[GasMoment::velocity + axis] += state.velocity[axis];
            sum[GasMoment::momentum + axis] += state.density * state.velocity[axis];
            sum[GasMoment::feedback + axis] += feedback[axis];
          }
          KH_UNROLL
          for (int pair = 0; pair < pairs; ++pair) {
            sum[GasMoment::products + pair] += product_of(state.velocity, pair);
            sum[GasMoment::weighted_products + pair] += state.density * product_of(state.velocity, pair);
          }
        }
        KH_UNROLL
        for (int moment = 0; moment < GasMoment::count; ++moment)
          sums[n * GasMoment::count + moment] += weight * sum[moment] / static_cast<double>(averaged);
      });
}

}  // namespace khamsin
