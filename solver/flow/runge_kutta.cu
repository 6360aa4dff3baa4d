#include "solver/flow/runge_kutta.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <bool First, bool TwoD, bool Forced>
struct Update {
  GasFields fields;
  UniformForces forces;
  double next_step, sum_step;

  void prefetch(Index index) const {
    prefetch_fields<gas_variables>(fields.primitives, index);
    prefetch_fields<gas_variables>(fields.conserved, index);
    prefetch_fields<gas_variables>(fields.along(0), index);
    prefetch_fields<gas_variables>(fields.along(TwoD ? 1 : 2), index);
  }

  KH_INLINE void operator()(Point at) const {
    const Conserved rate = rate_of_change<TwoD, Forced>(fields, forces, at);
    Conserved sum =
        First ? to_conserved(fields.gas, fields.state(at)) : load_conserved(fields.conserved, at.index);
    if (First) sum.energy += 0.0 * fields.conserved(gas_variables - 1, at.index);  // an earlier substep's NaN
    set_state_if_finite(fields, at, sum + next_step * rate);
    store(fields.conserved, at.index, sum + sum_step * rate);
  }
};

}  // namespace

void finish_stage(const GasFields& fields, const UniformForces& forces, int stage, double step) {
  with_flags(stage == 0, forces.any(), [&]<bool First, bool Forced>() {
    const double next_step = to_next[stage] * step, sum_step = to_sum[stage] * step;
    if (fields.is_2d())
      return for_each_point(fields.layout, Update<First, true, Forced>{fields, forces, next_step, sum_step});
    for_each_point(fields.layout, Update<First, false, Forced>{fields, forces, next_step, sum_step});
  });
}

}  // namespace khamsin
