// Loops that are CUDA kernels in one build and OpenMP loops in the other.
#pragma once

#include "kernels/device/fields.hpp"
#include "kernels/device/index_list.hpp"

#ifdef __CUDACC__
#include "kernels/device/cuda_errors.hpp"
#include "kernels/device/launch_queue.hpp"
#include "kernels/device/value_bytes.hpp"
#else
#include <omp.h>
#endif

namespace khamsin {

inline constexpr int widest_vector = 8;

/// For the `prefetch(index)` that a body of `for_each_point` may offer the CPU, if it reads more arrays than
/// the hardware follows by itself. It is called once for each `Body::prefetched_points`.
template <int Count, int Points, class Real>
[[gnu::always_inline]] inline void prefetch_fields(FieldsOf<Real> fields, Index index) {
  for (int variable = 0; variable < Count; ++variable) {
    for (int n = 0; n < Points; n += 64 / sizeof(Real))
      __builtin_prefetch(fields.data + variable * fields.stride + index + n);
  }
}

#ifdef __CUDACC__

/// `name` is the type of the kernel's body, for messages.
template <class... Arguments>
void launch_kernel(void (*kernel)(Arguments...), device::LaunchShape shape, const std::type_info& name,
                   const std::type_identity_t<Arguments>&... arguments) {
  const auto start = [=](cudaStream_t stream) {
    kernel<<<shape.blocks, shape.threads, shape.shared_bytes, stream>>>(arguments...);
  };
  if (!device::holds_launches()) {
    start(nullptr);
    return device::check_launch(name);
  }
  std::string identity;
  append_bytes(identity, kernel);
  append_bytes(identity, shape);
  (append_bytes(identity, arguments), ...);
  device::submit(std::move(identity), name, start);
}

template <class Body>
__global__ void for_each_kernel(Index count, const __grid_constant__ Body body) {
  const Index n = Index{blockIdx.x} * blockDim.x + threadIdx.x;
  if (n < count) body(n);
}

/// Calls body(n) for every n below `count`, in any order.
template <class Body>
void for_each(Index count, const Body& body) {
  constexpr int threads = 128;
  if (count == 0) return;
  launch_kernel(for_each_kernel<Body>, {static_cast<unsigned>((count + threads - 1) / threads), threads},
                typeid(Body), count, body);
}

/// The same for plain arithmetic, which the CPU vectorises. There `count` is rounded up to whole vectors, so
/// that no item goes through other instructions than the rest: arrays need room for `widest_vector` more.
template <class Body>
void for_each_in_lanes(Index count, const Body& body) {
  for_each(count, body);
}

template <class Body>
__global__ void for_each_listed_kernel(const IndexList list, const __grid_constant__ Body body) {
  KH_NO_UNROLL
  for (Index n = Index{blockIdx.x} * blockDim.x + threadIdx.x; n < *list.count;
       n += Index{gridDim.x} * blockDim.x)
    body(list.entries[n]);
}

/// Calls body(entry) for a list that is usually far shorter than its capacity.
template <class Body>
void for_each_listed(const IndexList& list, const Body& body) {
  constexpr int threads = 64;
  constexpr Index most_blocks = 1024;  // which fill any GPU
  if (list.entries.size == 0) return;
  launch_kernel(for_each_listed_kernel<Body>,
                {static_cast<unsigned>(lesser(list.entries.size / (8 * threads) + 1, most_blocks)), threads},
                typeid(Body), list, body);
}

template <class Body>
struct InStages {
  Body body;
  __device__ void operator()(Index n) const {
    typename Body::State state;
    body.start(n, state);
    KH_NO_UNROLL
    for (int stage = 0; stage < Body::refinements; ++stage) body.refine(state);
    body.finish(n, state);
  }
};

/// For work that is one long chain of dependent arithmetic: `body.start(n, state)`, then `body.refine(state)`
/// `Body::refinements` times, then `body.finish(n, state)`. A CPU takes several items through each stage, so
/// that their chains overlap.
template <class Body>
void for_each_in_stages(Index count, const Body& body) {
  for_each(count, InStages<Body>{body});
}

template <class Body>
struct AtRowEntry {
  int width;
  Body body;
  __device__ void operator()(Index n) const {
    const QuotientRemainder at = split(n, width);
    body(at.outer)(at.inner);
  }
};

/// Calls body(row)(k) for every k below `width` in each row. Neighbouring k run side by side, and on the CPU
/// the first call, which prepares the row, is made once.
template <class Body>
void for_each_in_rows(Index rows, int width, const Body& body) {
  for_each(rows * width, AtRowEntry<Body>{width, body});
}

template <class Body>
struct AtPoint {
  Layout layout;
  Body body;
  __device__ void operator()(Index n) const { body(nth_point(layout, n)); }
};

/// Calls body(point) on the patch's own points. The body may touch no other point's results.
template <class Body>
void for_each_point(const Layout& layout, const Body& body) {
  for_each(layout.points(), AtPoint<Body>{layout, body});
}

#else

/// Below this many items, waking the other threads costs more than it saves.
inline constexpr Index least_parallel_items = 512;

/// Items differ in cost, as particles in different blocks do, so threads take them a stretch at a time.
template <class Body>
void for_each(Index count, const Body& body, Index items_in_call = 1) {
  const Index least = least_parallel_items / items_in_call;
  const Index stretch = greater(count / (Index{32} * omp_get_max_threads()), least / 2);
#pragma omp parallel for schedule(dynamic, stretch) if (count >= least)
  for (Index n = 0; n < count; ++n) body(n);
}

template <class Body>
void for_each_listed(const IndexList& list, const Body& body) {
  for_each(*list.count, [&](Index n) { body(list.entries[n]); });
}

template <class Body>
void for_each_in_stages(Index count, const Body& body) {
  constexpr Index batch = 16;
  for_each((count + batch - 1) / batch,
           [&](Index number) {
             const Index first = number * batch, size = lesser(batch, count - first);
             typename Body::State states[batch];
             for (Index n = 0; n < size; ++n) body.start(first + n, states[n]);
             for (int stage = 0; stage < Body::refinements; ++stage) {
               for (Index n = 0; n < size; ++n) body.refine(states[n]);
             }
             for (Index n = 0; n < size; ++n) body.finish(first + n, states[n]);
           },
           batch);
}

// Bodies come by value and are flattened, so that the compiler keeps their captures in registers.
template <class Entry>
[[gnu::flatten]] void run_row(int width, const Entry entry) {
  KH_VECTORISE
  for (int k = 0; k < width; ++k) entry(k);
}

template <class Body>
void for_each_in_rows(Index rows, int width, const Body& body) {
#pragma omp parallel for schedule(static) if (rows * width >= least_parallel_items)
  for (Index row = 0; row < rows; ++row) run_row(width, body(row));
}

template <class Body>
[[gnu::flatten]] void run_lanes(Index first, Index vectors, const Body body) {
  KH_VECTORISE
  for (Index n = 0; n < vectors * widest_vector; ++n) body(first + n);
}

template <class Body>
void for_each_in_lanes(Index count, const Body& body) {
  constexpr Index stretch = 512;
#pragma omp parallel for schedule(static) if (count > stretch)
  for (Index first = 0; first < count; first += stretch)
    run_lanes(first, (lesser(stretch, count - first) + widest_vector - 1) / widest_vector, body);
}

template <class Body>
[[gnu::flatten]] void run_columns(Index first, int columns, int nk, const Body body) {
  if (nk == 1) {
    KH_VECTORISE
    for (Index column = first; column < first + columns; ++column) body(Point{column, column, 0});
    return;
  }
  for (Index column = first; column < first + columns; ++column) {
    const Index start = column * nk;
    Index k = 0;
    if constexpr (requires { body.prefetch(start); }) {
      constexpr Index stretch = Body::prefetched_points, ahead = 5 * stretch;
      for (; k + stretch <= nk; k += stretch) {
        body.prefetch(start + k + ahead);
        KH_VECTORISE
#pragma GCC unroll 1
        for (Index n = 0; n < stretch; ++n) body(Point{column, start + k + n, k + n});
      }
    }
    KH_VECTORISE
    for (; k < nk; ++k) body(Point{column, start + k, k});
  }
}

template <class Body>
void for_each_point(const Layout& layout, const Body& body) {
#pragma omp parallel for schedule(static) if (layout.points() >= least_parallel_items)
  for (int i = 0; i < layout.ni; ++i) run_columns(layout.column(i, 0), layout.nj, layout.nk, body);
}

#endif

template <class Body>
struct EntriesOfRow {
  Body body;
  KH_INLINE auto operator()(Index row) const {
    return [body = body, row](int k) { body(row, k); };
  }
};

/// Calls body(row, k), for rows that need no preparing.
template <class Body>
void for_each_entry(Index rows, int width, const Body& body) {
  for_each_in_rows(rows, width, EntriesOfRow<Body>{body});
}

/// Loops of one kind that do not depend on each other, laid end to end.
template <class Body>
struct JoinedLoops {
  static constexpr int most = 4;  // a kernel's arguments are limited to 4 KB
  Body bodies[most];
  Index starts[most + 1];

  KH_INLINE auto operator()(Index n) const {
    int loop = 0;
    while (n >= starts[loop + 1]) ++loop;
    return bodies[loop](n - starts[loop]);
  }
};

/// Calls launch(count, body) for as few joined loops as hold all the bodies, each of which has a `size()`.
template <class Body, class Launch>
void join_loops(const std::vector<Body>& bodies, const Launch& launch) {
  JoinedLoops<Body> joined{};
  for (int n = 0, loops = 0; n < count_of(bodies); ++n) {
    joined.bodies[loops] = bodies[n];
    joined.starts[loops + 1] = joined.starts[loops] + bodies[n].size();
    if (++loops < joined.most && n + 1 < count_of(bodies)) continue;
    launch(joined.starts[loops], joined);
    loops = 0;
  }
}

/// `for_each` of several bodies, with fewer launches.
template <class Body>
void for_each_joined(const std::vector<Body>& bodies) {
  join_loops(bodies, [](Index count, const JoinedLoops<Body>& joined) { for_each(count, joined); });
}

/// Likewise `for_each_in_rows`.
template <class Body>
void for_each_in_joined_rows(const std::vector<Body>& bodies, int width) {
  join_loops(bodies,
             [=](Index rows, const JoinedLoops<Body>& joined) { for_each_in_rows(rows, width, joined); });
}

/// Calls `launch.template operator()<Flag>()` with the flag as a constant.
template <class Launch>
void with_flag(bool flag, const Launch& launch) {
  flag ? launch.template operator()<true>() : launch.template operator()<false>();
}

/// Calls `launch.template operator()<First, Second>()` with the flags as constants.
template <class Launch>
void with_flags(bool first, bool second, const Launch& launch) {
  if (first)
    return second ? launch.template operator()<true, true>() : launch.template operator()<true, false>();
  return second ? launch.template operator()<false, true>() : launch.template operator()<false, false>();
}

/// Adds to a counter that other threads add to, and returns what it held before.
KH_INLINE Index atomic_add(Index& counter, Index amount) {
#ifdef __CUDA_ARCH__
  using Word = unsigned long long;
  __builtin_assume(__isGlobal(&counter));  // or else each addition first tests where its address lies
  return static_cast<Index>(atomicAdd(reinterpret_cast<Word*>(&counter), static_cast<Word>(amount)));
#else
  return __atomic_fetch_add(&counter, amount, __ATOMIC_RELAXED);
#endif
}

/// Raises a number that other threads raise too. Neither may be negative, so that their bits are in order.
KH_INLINE void atomic_raise(double& largest, double value) {
#ifdef __CUDA_ARCH__
  using Word = unsigned long long;
  if (value > *static_cast<volatile double*>(&largest))
    atomicMax(reinterpret_cast<Word*>(&largest), static_cast<Word>(__double_as_longlong(value)));
#else
  double seen = 0;
  __atomic_load(&largest, &seen, __ATOMIC_RELAXED);
  while (value > seen &&
         !__atomic_compare_exchange(&largest, &seen, &value, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
  }
#endif
}

KH_INLINE void append(const IndexList& list, Index entry) {
  list.entries[atomic_add(*list.count, 1)] = entry;
}

}  // namespace khamsin
