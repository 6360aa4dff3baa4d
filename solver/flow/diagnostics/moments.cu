#include "solver/flow/diagnostics/moments.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {

void add_gas_moments(const GasFields& fields, FieldsView feedback_force, DeviceView<double> sums) {
  const Index means = sums.size / GasMoment::count, averaged = fields.layout.points() / means;
  for_each(
      means, KH_LAMBDA(Index n) {
        double sum[GasMoment::count] = {};
        const Point first = nth_point(fields.layout, n * averaged);
        for (Index k = 0; k < averaged; ++k) {
          const Point at{first.column, first.index + k, first.k + k};
          const Primitive state = fields.state(at);
          const double pressure = fields.gas.pressure(state);
          sum[GasMoment::density] += state.density;
          sum[GasMoment::temperature] += state.temperature;
          sum[GasMoment::pressure] += pressure;
          sum[GasMoment::temperature_squared] += square(state.temperature);
          sum[GasMoment::pressure_squared] += square(pressure);
          sum[GasMoment::shear_stress] +=
              Diffusion(fields.gas, fields.gas.viscosity(state.temperature), fields.gradients(at)).xy;
          KH_UNROLL
          for (int axis = 0; axis < 3; ++axis) {
            sum[GasMoment::velocity + axis] += state.velocity[axis];
            sum[GasMoment::momentum + axis] += state.density * state.velocity[axis];
            if (feedback_force.count > 0) sum[GasMoment::feedback + axis] += feedback_force(axis, at.index);
          }
          KH_UNROLL
          for (int pair = 0; pair < pairs; ++pair) {
            sum[GasMoment::products + pair] += product_of(state.velocity, pair);
            sum[GasMoment::weighted_products + pair] += state.density * product_of(state.velocity, pair);
          }
        }
        KH_UNROLL
        for (int moment = 0; moment < GasMoment::count; ++moment)
          sums[n * GasMoment::count + moment] += sum[moment] / static_cast<double>(averaged);
      });
}

}  // namespace khamsin
