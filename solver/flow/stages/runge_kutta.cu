#include "solver/flow/stages/runge_kutta.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <bool First, bool TwoD, bool Forced>
struct Update {
  GasFields fields;
  Rate rate;
  UniformForces forces;
  double next_step, sum_step;

  void prefetch(Index index) const {
    prefetch_fields<gas_variables>(fields.primitives, index);
    prefetch_fields<gas_variables>(fields.conserved, index);
    prefetch_fields<gas_variables>(rate.first_term(), index);
    prefetch_fields<gas_variables>(rate.second_term(), index);
  }

  KH_INLINE void operator()(Point at) const {
    const Conserved change = rate.at<TwoD, Forced>(fields, forces, at);
    Conserved sum =
        First ? to_conserved(fields.gas, fields.state(at)) : load_conserved(fields.conserved, at.index);
    if (First) sum.energy += fields.nan_if_diverged(at);  // in an earlier substep
    fields.set_state_if_finite(at, sum + next_step * change);
    store(fields.conserved, at.index, sum + sum_step * change);
  }
};

}  // namespace

void finish_stage(const GasFields& fields, const Rate& rate, const UniformForces& forces, int stage,
                  double step) {
  with_flags(stage == 0, forces.any(), [&]<bool First, bool Forced>() {
    const double next_step = to_next[stage] * step, sum_step = to_sum[stage] * step;
    if (fields.is_2d())
      return for_each_point(fields.layout,
                            Update<First, true, Forced>{fields, rate, forces, next_step, sum_step});
    for_each_point(fields.layout, Update<First, false, Forced>{fields, rate, forces, next_step, sum_step});
  });
}

}  // namespace khamsin
