// A sum of scattered values for each of many items, such as an interpolation at each particle.
//
// `body.start(n, state)` prepares item n, and returns whether it has a sum. That is `body.whole(state)`, or
// the total of `body.part(state, m)` for every m below `Body::parts`, and `body.finish(n, sum)` takes it.
// Then `after(n)` is called, which saves a GPU a launch.
#pragma once

#include "kernels/device/launch.cuh"

namespace khamsin {

struct NothingAfter {
  KH_INLINE void operator()(Index /*n*/) const {}
};

#ifdef __CUDACC__

inline constexpr int team_block_threads = 128;

/// A team of neighbouring lanes takes an item. Its parts read neighbouring values, so their loads coalesce.
template <class Body, class After>
__global__ void __launch_bounds__(team_block_threads, 1)
    sum_in_teams_kernel(Index count, const __grid_constant__ Body body, const __grid_constant__ After after) {
  constexpr int warp = 32, teams = warp / Body::parts;
  const int lane = static_cast<int>(threadIdx.x) % warp, member = lane % Body::parts;
  const Index n = (Index{blockIdx.x} * team_block_threads + threadIdx.x) / warp * teams + lane / Body::parts;
  typename Body::State state;
  const bool has_item = lane < teams * Body::parts && n < count, has_sum = has_item && body.start(n, state);
  using Sum = decltype(body.whole(state));
  const Sum own = has_sum ? body.part(state, member) : Sum{};
  Sum sum = own;
  KH_UNROLL
  for (int other = 1; other < Body::parts; ++other) {
    KH_UNROLL
    for (int entry = 0; entry < Sum::size; ++entry)
      sum.value[entry] += __shfl_down_sync(~0U, own[entry], other);
  }
  if (member == 0 && has_sum) body.finish(n, sum);
  if (member == 0 && has_item) after(n);
}

template <class Body, class After = NothingAfter>
void sum_in_teams(Index count, const Body& body, const After& after = {}) {
  constexpr int in_block = team_block_threads / 32 * (32 / Body::parts);
  if (count == 0) return;
  launch_kernel(sum_in_teams_kernel<Body, After>,
                {static_cast<unsigned>((count + in_block - 1) / in_block), team_block_threads}, typeid(Body),
                count, body, after);
}

#else

/// Several items are prepared before any is summed, so that no load waits for its address.
template <class Body, class After = NothingAfter>
void sum_in_teams(Index count, const Body& body, const After& after = {}) {
  constexpr Index batch = 16;
  for_each((count + batch - 1) / batch,
           [&](Index number) {
             const Index first = number * batch, size = lesser(batch, count - first);
             typename Body::State states[batch];
             bool has_sum[batch];
             for (Index n = 0; n < size; ++n) has_sum[n] = body.start(first + n, states[n]);
             for (Index n = 0; n < size; ++n) {
               if (has_sum[n]) body.finish(first + n, body.whole(states[n]));
             }
             for (Index n = 0; n < size; ++n) after(first + n);
           },
           batch);
}

#endif

}  // namespace khamsin
