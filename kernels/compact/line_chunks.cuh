// The GPU's solve of lines that stay on the chip. A line is cut into chunks, and a thread holds one in
// registers. Both substitutions are linear recurrences, so each thread first runs its chunk from zero. The
// true start of its chunk follows from what the chunks before it ended with, and it runs again from there.
#pragma once

#include "kernels/compact/line_sweep.hpp"
#include "kernels/device/shared_memory.hpp"

namespace khamsin {

inline constexpr int longest_chunk = 16;
/// It leaves a thread the 128 registers that a chunk needs.
inline constexpr int most_sweep_threads = 512;
/// What each thread of a solve needs of shared memory: four sums, and the ends of two recurrences.
inline constexpr int chunk_shared_values = 8;

/// What a recurrence makes of its state over a chunk whose right sides are zero.
struct alignas(16) ChunkTransfer {
  RecurrenceState<double> of_nearest, of_next;
};

/// How lines are shared among the threads of a block. Neighbouring threads take neighbouring lines.
struct LineChunks {
  int count = 0, length = 0;                  ///< the last chunk may be shorter
  int depth = 0;                              ///< chunks farther apart do not feel each other
  DeviceView<const ChunkTransfer> transfers;  ///< for each kind and chunk, forward and then backward
};

/// A block that sweeps whole lines along the span, of all the variables of some columns.
struct SpanTiles {
  static constexpr int variables = 5;
  static constexpr int most_threads = 384;  ///< which leaves each the 168 registers that a step may need

  int threads = 0;  ///< 0 if the span is too long for the chip
  int columns = 0;
  int pitch = 0;  ///< between lines in shared memory
  LineChunks chunks;

  KH_INLINE int values() const { return variables * columns * pitch; }
  std::size_t shared_bytes() const { return (values() + threads * chunk_shared_values) * sizeof(double); }
};

struct SweepTiling {
  DeviceBuffer<double>& scratch;
  DeviceBuffer<ChunkTransfer> transfers, span_transfers;
  int slots = 0;  ///< the threads that a line is given: a power of two, or 0 if it is too long for the chip
  LineChunks chunks;
  SpanTiles span;
};

/// A row's inputs, in registers.
struct Window {
  const double* first;
  KH_INLINE double operator()(int m) const { return first[m]; }
};

/// One thread's chunk. All threads of a block must call `solve`, even those without a line.
class LineChunk {
 public:
  /// The block takes `lanes` lines, and this thread's is number `threadIdx.x % lanes`.
  __device__ LineChunk(const Lines& lines, const LineChunks& chunks, int lanes, bool has_line, int kind)
      : lines_(lines),
        chunks_(chunks),
        lanes_(lanes),
        chunk_(static_cast<int>(threadIdx.x) / lanes),
        first_(chunk_ * chunks.length),
        points_(has_line ? lesser(chunks.length, lines.length - first_) : 0),
        kind_(kind) {}

  /// `input[i * step]` is the line's point i. `given(n)` is a partitioned line's n-th interface value. Calls
  /// put(i, result) only once the whole block has read its input.
  template <class Step, class Given, class Put>
  __device__ __forceinline__ void solve(const double* input, Step step, const Given& given, double* shared,
                                        const Put& put) const {
    const LineRow* const rows = lines_.rows(kind_) + first_;
    double* const own = shared + threadIdx.x;
    double values[longest_chunk];
    if (points_ > 0) find_right_sides(input, step, rows, own, values);

    const auto forward = [&](RecurrenceState<double> state, bool keeps) {
      KH_UNROLL
      for (int n = 0; n < longest_chunk; ++n) {
        if (n >= points_) break;
        const double result = state.advance(values[n], rows[n].lower);
        if (keeps) values[n] = result;
      }
      return state;
    };
    const auto backward = [&](RecurrenceState<double> state, bool keeps) {
      KH_UNROLL
      for (int n = longest_chunk - 1; n >= 0; --n) {
        if (n >= points_) continue;
        const double result = state.advance(values[n], rows[n].upper);
        if (keeps) put(first_ + n, result);
      }
      return state;
    };
    publish(own, forward_end, forward({}, false));
    __syncthreads();
    if (points_ > 0) forward(true_start<+1>(own, given), true);
    publish(own, backward_end, backward({}, false));
    __syncthreads();
    if (points_ > 0) backward(true_start<-1>(own, given), true);
  }

 private:
  /// Where a thread's shared values start, after its four sums.
  static constexpr int forward_end = 4, backward_end = 6;

  /// Also publishes the chunk's part of a periodic line's sums.
  template <class Step>
  __device__ __forceinline__ void find_right_sides(const double* input, Step step, const LineRow* rows,
                                                   double* own, double (&values)[longest_chunk]) const {
    constexpr int centred = -3, stencil = 7;
    const bool wraps = lines_.topology == LineTopology::periodic;
    double window[longest_chunk + stencil - 1];
    KH_UNROLL
    for (int n = 0, i = wraps ? wrapped(first_ + centred, lines_.length) : first_ + centred;
         n < longest_chunk + stencil - 1; ++n) {
      const bool exists = n < points_ + stencil - 1 && i >= -lines_.halo && i < lines_.length + lines_.halo;
      window[n] = exists ? input[i * step] : 0.0;
      i = wraps && i + 1 == lines_.length ? 0 : i + 1;
    }
    if (wraps && is_summed(chunk_)) {
      const InterfaceWeights* const weights = lines_.interface_weights(kind_) + lines_.halo + first_;
      double sums[4] = {};
      KH_UNROLL
      for (int n = 0; n < longest_chunk; ++n) {
        if (n < points_) add_to_interface_sums(weights[n], window[n - centred], sums);
      }
      KH_UNROLL
      for (int end = 0; end < 4; ++end) own[end * blockDim.x] = sums[end];
    }
    KH_UNROLL
    for (int n = 0; n < longest_chunk; ++n) {
      if (n >= points_) break;
      values[n] = rows[n].first == centred ? right_side(rows[n], Window{window + n})
                                           : closure_right_side(rows[n], first_ + n, input, step);
    }
  }

  /// Such rows are few, and a plain loop keeps their code short.
  template <class Step>
  __device__ __forceinline__ double closure_right_side(const LineRow& row, int i, const double* input,
                                                       Step step) const {
    const int period = lines_.topology == LineTopology::periodic ? lines_.length : 0;
    double sum = 0;
    KH_NO_UNROLL
    for (int m = 0, at = i + row.first; m < 7; ++m, ++at)
      sum += row.weight[m] * input[(at < 0 ? at + period : at >= period ? at - period : at) * step];
    return sum;
  }

  __device__ bool is_summed(int chunk) const {
    return chunk * chunks_.length < lines_.summed[0].end ||
           (chunk + 1) * chunks_.length > lines_.summed[1].first;
  }

  __device__ static void publish(double* own, int slot, RecurrenceState<double> state) {
    own[slot * blockDim.x] = state.nearest;
    own[(slot + 1) * blockDim.x] = state.next;
  }

  /// Two values that the thread with another chunk of this line has published.
  __device__ RecurrenceState<double> published(const double* own, int chunk, int nearest, int next) const {
    const double* const other = own + (chunk - chunk_) * lanes_;
    return {other[nearest * blockDim.x], other[next * blockDim.x]};
  }

  /// The state with which the recurrence enters this chunk, going forward (+1) or backward (-1).
  template <int Direction, class Given>
  __device__ __forceinline__ RecurrenceState<double> true_start(const double* own, const Given& given) const {
    constexpr int nearest = Direction > 0 ? 1 : 2, next = Direction > 0 ? 0 : 3;  // of the interface values
    constexpr int slot = Direction > 0 ? forward_end : backward_end;
    const int before = Direction > 0 ? chunk_ : chunks_.count - 1 - chunk_;
    RecurrenceState<double> state{};
    if (before <= chunks_.depth && lines_.topology == LineTopology::partitioned)
      state = {given(nearest), given(next)};
    KH_NO_UNROLL
    for (int chunk = 0;
         before <= chunks_.depth && lines_.topology == LineTopology::periodic && chunk < chunks_.count;
         ++chunk) {
      if (!is_summed(chunk)) continue;
      const RecurrenceState<double> term = published(own, chunk, nearest, next);
      state = {state.nearest + term.nearest, state.next + term.next};
    }
    const ChunkTransfer* const transfers =
        &chunks_.transfers[2 * Index{kind_} * chunks_.count + (Direction > 0 ? 0 : 1)];
    KH_NO_UNROLL
    for (int chunk = chunk_ - Direction * lesser(before, chunks_.depth); chunk != chunk_;
         chunk += Direction) {
      const ChunkTransfer over = transfers[2 * chunk];
      const RecurrenceState<double> end = published(own, chunk, slot, slot + 1);
      state = {end.nearest + over.of_nearest.nearest * state.nearest + over.of_next.nearest * state.next,
               end.next + over.of_nearest.next * state.nearest + over.of_next.next * state.next};
    }
    return state;
  }

  const Lines& lines_;
  const LineChunks& chunks_;
  int lanes_, chunk_, first_, points_, kind_;
};

}  // namespace khamsin
