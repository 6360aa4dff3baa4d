#include "solver/coupling/exchange_terms.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <Geometry Kind>
void store_carrier_gradients(const GasFields& fields, const Derivatives& derivatives) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const Primitive state = fields.state(at);
        const Gradients gradients = derivatives.gradients<Kind>(fields, at);
        const Vec3 pressure =
            fields.gas.gas_constant * (state.temperature * derivatives.gradient<Kind>(fields, 0, at) +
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

/// The particles have spread it over the volumes in the grids.
template <Geometry Kind>
KH_INLINE Conserved take_feedback(const GasFields& fields, const FeedbackField& feedback, Point at) {
  const MomentumEnergy taken = feedback.take(at.index);
  return 1.0 / fields.metrics.at<Kind>(at).volume_ratio() * Conserved{0.0, taken.momentum, taken.energy};
}

template <Geometry Kind>
struct CorrectFeedback {
  GasFields fields;
  FeedbackField feedback;
  FieldsView rates;
  double predicted_time, over_step;

  KH_INLINE void operator()(Point at) const {
    const Conserved real = take_feedback<Kind>(fields, feedback, at);
    add_to_state(fields, at,
                 real - predicted_time * Conserved{0.0, load_vector(rates, 0, at.index), rates(3, at.index)});
    store_vector(rates, 0, at.index, over_step * real.momentum);
    rates(3, at.index) = over_step * real.energy;
  }
};

template <Geometry Kind>
struct AddUnpredictedFeedback {
  GasFields fields;
  FeedbackField feedback;
  FieldsView force;
  double over_step;

  KH_INLINE void operator()(Point at) const {
    const Conserved real = take_feedback<Kind>(fields, feedback, at);
    add_to_state(fields, at, real);
    if (force.count > 0)
      store_vector(force, 0, at.index, load_vector(force, 0, at.index) + over_step * real.momentum);
  }
};

}  // namespace

Lease<FieldsView> derive_carrier_gradients(const GasFields& fields, Lease<Derivatives> derivatives) {
  with_geometry(fields.metrics,
                [&]<Geometry Kind>() { store_carrier_gradients<Kind>(fields, *derivatives); });
  return std::move(derivatives).reused_as<FieldsView>(Carrier::gradient_count);
}

void correct_feedback(const GasFields& fields, const FeedbackField& feedback, FieldsView rates, double weight,
                      double step) {
  with_geometry(fields.metrics, [&]<Geometry Kind>() {
    for_each_point(fields.layout, CorrectFeedback<Kind>{fields, feedback, rates, weight * step, 1 / step});
  });
}

void add_unpredicted_feedback(const GasFields& fields, const FeedbackField& feedback, double step,
                              FieldsView force) {
  with_geometry(fields.metrics, [&]<Geometry Kind>() {
    for_each_point(fields.layout, AddUnpredictedFeedback<Kind>{fields, feedback, force, 1 / step});
  });
}

}  // namespace khamsin
