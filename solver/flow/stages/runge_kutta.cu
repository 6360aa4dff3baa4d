#include "solver/flow/stages/runge_kutta.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

template <class Real, Geometry Kind, bool First, bool Forced>
struct Update {
  GasFields fields;
  RateOf<Real, Kind> rate;
  UniformForces forces;
  double next_step, sum_step;

  static constexpr int prefetched_points = 64 / sizeof(Real);
  void prefetch(Index index) const {
    prefetch_fields<gas_variables, prefetched_points>(fields.primitives, index);
    prefetch_fields<gas_variables, prefetched_points>(fields.conserved, index);
    prefetch_fields<gas_variables, prefetched_points>(rate.first_term(), index);
    prefetch_fields<gas_variables, prefetched_points>(rate.second_term(), index);
  }

  KH_INLINE void operator()(Point at) const {
    const Conserved change = rate.template at<Forced>(fields, forces, at);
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
  const double next_step = to_next[stage] * step, sum_step = to_sum[stage] * step;
  with_typed_rate(fields, rate, [&]<class Real, Geometry Kind>(RateOf<Real, Kind> typed) {
    with_flags(stage == 0, forces.any(), [&]<bool First, bool Forced>() {
      for_each_point(fields.layout,
                     Update<Real, Kind, First, Forced>{fields, typed, forces, next_step, sum_step});
    });
  });
}

}  // namespace khamsin
