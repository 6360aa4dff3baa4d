#include "solver/flow/runge_kutta.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

/// A line solve carries one NaN to all points. Keeping their last values lets a diverged run show where it
/// began. The NaN stays in the Runge-Kutta sum, where the step limit finds it.
KH_INLINE Primitive unless_not_finite(const Primitive& next, const Primitive& last) {
  const bool is_finite = std::abs(next.temperature) < HUGE_VAL;  // which all the other variables enter
  const auto kept = [=](double of_next, double of_last) { return is_finite ? of_next : of_last; };
  return {kept(next.density, last.density),
          {kept(next.velocity.x, last.velocity.x), kept(next.velocity.y, last.velocity.y),
           kept(next.velocity.z, last.velocity.z)},
          kept(next.temperature, last.temperature)};
}

template <bool First, bool Forced>
struct Update {
  GasFields fields;
  UniformForces forces;
  double next_step, sum_step;

  void prefetch(Index index) const {
    prefetch_fields<gas_variables>(fields.primitives, index);
    prefetch_fields<gas_variables>(fields.conserved, index);
    prefetch_fields<gas_variables>(fields.work, index);
  }

  KH_INLINE void operator()(Point at) const {
    const Primitive state = fields.state(at);
    const Conserved rate = rate_of_change<Forced>(fields, forces, at, state);
    Conserved sum = First ? to_conserved(fields.gas, state) : load_conserved(fields.conserved, at.index);
    if (First) sum.energy += 0.0 * fields.conserved(gas_variables - 1, at.index);  // an earlier substep's NaN
    store(fields.primitives, at.index,
          unless_not_finite(to_primitive(fields.gas, sum + next_step * rate), state));
    store(fields.conserved, at.index, sum + sum_step * rate);
  }
};

template <bool First>
void launch(const GasFields& fields, const UniformForces& forces, double next_step, double sum_step) {
  if (forces.any()) {
    for_each_point(fields.layout, Update<First, true>{fields, forces, next_step, sum_step});
  } else {
    for_each_point(fields.layout, Update<First, false>{fields, forces, next_step, sum_step});
  }
}

}  // namespace

void finish_stage(const GasFields& fields, const UniformForces& forces, int stage, double step) {
  (stage == 0 ? launch<true> : launch<false>)(fields, forces, to_next[stage] * step, to_sum[stage] * step);
}

void recover_primitives(const GasFields& fields) {
  for_each_point(
      fields.layout, KH_LAMBDA(Point at) {
        store(fields.primitives, at.index,
              unless_not_finite(to_primitive(fields.gas, load_conserved(fields.conserved, at.index)),
                                fields.state(at)));
      });
}

}  // namespace khamsin
