#include "solver/flow/sources.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {

void add_forcing(const GasFields& fields, FieldsView forcing) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        Conserved source = force_source(load_vector(forcing, 0, at.index), fields.state(at).velocity);
        source.energy += forcing(3, at.index);
        add_to_rate(fields, at, source);
      });
}

void add_predicted_feedback(const GasFields& fields, FieldsView rates, double share) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const double weight = share * fields.plane.area(at.column);
        KH_UNROLL
        for (int n = 0; n < source_variables; ++n)
          fields.work(n + 1, at.index) -= weight * rates(n, at.index);
      });
}

void correct_feedback(const GasFields& fields, const FeedbackField& feedback, FieldsView rates, double share,
                      double step, FieldsView force) {
  const double over_step = 1 / step;
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const MomentumEnergy real = feedback.take(at.index);
        const Conserved predicted =
            share * step * Conserved{0.0, load_vector(rates, 0, at.index), rates(3, at.index)};
        const Conserved corrected = to_conserved(fields.gas, fields.state(at)) +
                                    (Conserved{0.0, real.momentum, real.energy} - predicted);
        store(fields.primitives, at.index, to_primitive(fields.gas, corrected));
        store_vector(rates, 0, at.index, over_step * real.momentum);
        rates(3, at.index) = over_step * real.energy;
        store_vector(force, 0, at.index, over_step * real.momentum);
      });
}

void add_unpredicted_feedback(const GasFields& fields, const FeedbackField& feedback, double step,
                              FieldsView force) {
  const double over_step = 1 / step;
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        const MomentumEnergy real = feedback.take(at.index);
        const Conserved sum =
            to_conserved(fields.gas, fields.state(at)) + Conserved{0.0, real.momentum, real.energy};
        store(fields.primitives, at.index, to_primitive(fields.gas, sum));
        store_vector(force, 0, at.index, load_vector(force, 0, at.index) + over_step * real.momentum);
      });
}

}  // namespace khamsin
