#include "solver/coupling/exchange_terms.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <bool TwoD>
void store_carrier_gradients(const GasFields& fields, const Derivatives& derivatives) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const Primitive state = fields.state(at);
        const Gradients gradients = derivatives.gradients<TwoD>(fields, at);
        const Vec3 pressure =
            fields.gas.gas_constant * (state.temperature * derivatives.gradient<TwoD>(fields, 0, at) +
                                       state.density * gradients.temperature);
        store_vector(derivatives.arrays, Carrier::vorticity, at.index, gradients.vorticity());
        store_vector(derivatives.arrays, Carrier::pressure_gradient, at.index, pressure);
        store_vector(derivatives.arrays, Carrier::temperature_gradient, at.index, gradients.temperature);
      });
}

KH_INLINE void add_to_state(const GasFields& fields, Point at, const Conserved& change) {
  store(fields.primitives, at.index,
        to_primitive(fields.gas, to_conserved(fields.gas, fields.state(at)) + change));
}

}  // namespace

Lease<FieldsView> derive_carrier_gradients(const GasFields& fields, Lease<Derivatives> derivatives) {
  (fields.is_2d() ? store_carrier_gradients<true> : store_carrier_gradients<false>)(fields, *derivatives);
  return std::move(derivatives).reused_as<FieldsView>(Carrier::gradient_count);
}

void correct_feedback(const GasFields& fields, const FeedbackField& feedback, FieldsView rates, double weight,
                      double step) {
  const double over_step = 1 / step;
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const MomentumEnergy real = feedback.take(at.index);
        const Conserved predicted =
            weight * step * Conserved{0.0, load_vector(rates, 0, at.index), rates(3, at.index)};
        add_to_state(fields, at, Conserved{0.0, real.momentum, real.energy} - predicted);
        store_vector(rates, 0, at.index, over_step * real.momentum);
        rates(3, at.index) = over_step * real.energy;
      });
}

void add_unpredicted_feedback(const GasFields& fields, const FeedbackField& feedback, double step,
                              FieldsView force) {
  const double over_step = 1 / step;
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const MomentumEnergy real = feedback.take(at.index);
        add_to_state(fields, at, {0.0, real.momentum, real.energy});
        if (force.count > 0)
          store_vector(force, 0, at.index, load_vector(force, 0, at.index) + over_step * real.momentum);
      });
}

}  // namespace khamsin
