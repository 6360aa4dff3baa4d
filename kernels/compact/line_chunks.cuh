// The GPU's solve of lines that stay on the chip. A line is cut into chunks, and a thread holds one in
// registers. Both substitutions are linear recurrences, so each thread first runs its chunk from zero. The
// true start of its chunk follows from what the chunks before it ended with, and it runs again from there.
//
// A line with more chunks than it has threads passes through a window. The backward recurrence forgets its
// start within a few chunks, so all chunks of the window but its last few are final, and their threads go on.
#pragma once

#include "kernels/compact/line_sweep.hpp"
#include "kernels/device/shared_memory.hpp"

namespace khamsin {

inline constexpr int longest_chunk = 16;
/// Two such blocks leave a thread the 128 registers that a chunk needs, and hide each other's barriers.
inline constexpr int sweep_threads = 256;
/// What each thread of a solve needs of shared memory: four sums, and the ends of two recurrences. With a
/// window, each line needs `stencil_lag` values more.
inline constexpr int chunk_shared_values = 8;

/// What a recurrence makes of its state over a chunk whose right sides are zero.
struct alignas(16) ChunkTransfer {
  RecurrenceState<double> of_nearest, of_next;
};

/// How lines are shared among the threads of a block. Neighbouring threads take neighbouring lines.
struct LineChunks {
  int count = 0, length = 0;  ///< the last chunk may be shorter
  int depth = 0;              ///< chunks farther apart do not feel each other
  int slots = 0;  ///< the threads of a line. If they are fewer than its chunks, they are a power of two
  DeviceView<const ChunkTransfer> transfers;  ///< forward and then backward, for each kind and chunk
  /// For each kind and chunk. Those far from any end have the same, so a warp loads their factors at once.
  DeviceView<const LineRow* const> rows;

  KH_INLINE bool has_window() const { return count > slots; }
};

/// What `LineChunks` points to.
struct ChunkTables {
  DeviceBuffer<ChunkTransfer> transfers;
  DeviceBuffer<const LineRow*> rows;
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
  DeviceBuffer<LineRow> far_rows;  ///< of one chunk
  ChunkTables tables, span_tables;
  LineChunks chunks;
  /// Lines that run along the memory are copied to shared memory, this far apart. It is 0 for others.
  int staging_pitch = 0;
  SpanTiles span;
};

/// A row's inputs, in registers.
struct Window {
  const double* first;
  KH_INLINE double operator()(int m) const { return first[m]; }
};

using ChunkValues = double[longest_chunk];

/// One thread's chunks. All threads of a block must call `solve`, even those without a line.
///
/// A `Line` has these: `visit_input(visit)` calls visit(the first point, the step to the next), `get(i)`
/// gives point i, and `put(first, points, values)` takes results. That is called only once the block has read
/// the input at those points. One that `is_in_plane` may have a window, and a `forcing(i)` from its cuts.
template <class Line>
class LineChunk {
 public:
  /// The block takes `lanes` lines, and this thread's is number `thread % lanes`.
  __device__ LineChunk(const Lines& lines, const LineChunks& chunks, const Line& line, int thread, int lanes,
                       bool has_line, int kind, double* shared)
      : lines_(lines),
        chunks_(chunks),
        line_(line),
        lanes_(lanes),
        kind_(has_line ? kind : -1),
        chunk_(thread / lanes),
        of_lane_(shared + thread % lanes) {}

  __device__ __forceinline__ void solve() {
    if (has_window() && wraps()) prepare_ends();
    ChunkValues values;
    bool is_new = true;
    KH_NO_UNROLL
    for (int end = chunks_.slots;; end += chunks_.slots - chunks_.depth) {
      const int points = kind_ >= 0 ? lesser(chunks_.length, lines_.length - first()) : 0;
      const LineRow* const rows = points > 0 ? chunks_.rows[Index{kind_} * chunks_.count + chunk_] : nullptr;
      if (is_new && points > 0) {
        find_right_sides(rows, points, values);
        publish(forward_end, recur<+1, false>(rows, points, {}, values));
      }
      __syncthreads();
      if (is_new && points > 0) {
        recur<+1, true>(rows, points, true_start<+1>(), values);
        publish(backward_end, recur<-1, false>(rows, points, {}, values));
      }
      __syncthreads();
      const bool is_last = !has_window() || end >= chunks_.count;
      is_new = is_last || chunk_ < end - chunks_.depth;
      if (is_new && points > 0) {
        recur<-1, true>(rows, points, true_start<-1>(), values);
        line_.put(first(), points, values);
      }
      if (is_last) return;
      if (is_new) chunk_ += chunks_.slots;
    }
  }

 private:
  /// Where a thread's shared values start, after its four sums.
  static constexpr int forward_end = 4, backward_end = 6;

  __device__ bool has_window() const { return Line::is_in_plane && chunks_.has_window(); }
  __device__ bool wraps() const { return lines_.topology == LineTopology::periodic; }
  __device__ bool is_forced(int i) const { return Line::is_in_plane && lines_.is_forced(i); }
  __device__ int first() const { return chunk_ * chunks_.length; }
  __device__ double& shared(int value, int chunk) const {
    return of_lane_[value * blockDim.x + (has_window() ? chunk & (chunks_.slots - 1) : chunk) * lanes_];
  }
  /// One of the line's first points, which results may have overwritten by the time that its end needs them.
  __device__ double& kept_input(int i) const {
    return of_lane_[chunk_shared_values * blockDim.x + i * lanes_];
  }

  template <int Direction, bool Keeps>
  __device__ __forceinline__ static RecurrenceState<double> recur(const LineRow* rows, int points,
                                                                  RecurrenceState<double> state,
                                                                  ChunkValues& values) {
    KH_UNROLL
    for (int turn = 0; turn < longest_chunk; ++turn) {
      const int n = Direction > 0 ? turn : longest_chunk - 1 - turn;
      if (n >= points) continue;
      const double result = state.advance(values[n], Direction > 0 ? rows[n].lower : rows[n].upper);
      if (Keeps) values[n] = result;
    }
    return state;
  }

  /// A window sees only one end of a periodic line at a time, so the sums over both are made beforehand.
  __device__ __forceinline__ void prepare_ends() const {
    const int chunk = 2 * chunk_ < chunks_.slots ? chunk_ : chunk_ + chunks_.count - chunks_.slots;
    const InterfaceWeights* const weights = lines_.interface_weights(kind_) + lines_.halo;
    double sums[4] = {};
    const int end = kind_ >= 0 && is_summed(chunk) ? lesser((chunk + 1) * chunks_.length, lines_.length) : 0;
#pragma unroll 4
    for (int i = chunk * chunks_.length; i < end; ++i) add_to_interface_sums(weights[i], line_.get(i), sums);
    KH_UNROLL
    for (int n = 0; n < 4; ++n) shared(n, chunk_) = sums[n];
    if (kind_ >= 0 && chunk_ < stencil_lag) kept_input(chunk_) = line_.get(chunk_);
  }

  /// Point i, which may lie beyond either end.
  __device__ double input(int i) const {
    if (!wraps()) return line_.get(i);
    if (has_window() && i >= lines_.length) return kept_input(i - lines_.length);
    return line_.get(wrapped(i, lines_.length));
  }

  /// Also publishes the chunk's part of a periodic line's sums.
  __device__ __forceinline__ void find_right_sides(const LineRow* rows, int points,
                                                   ChunkValues& values) const {
    constexpr int centred = -3, stencil = 7;
    double window[longest_chunk + stencil - 1];
    line_.visit_input([&](const auto* start, auto step) {
      KH_UNROLL
      for (int n = 0, i = wraps() ? wrapped(first() + centred, lines_.length) : first() + centred;
           n < longest_chunk + stencil - 1; ++n) {
        const bool exists = n < points + stencil - 1 && i >= -lines_.halo && i < lines_.length + lines_.halo;
        window[n] = exists ? start[i * step] : 0;
        i = wraps() && i + 1 == lines_.length ? 0 : i + 1;
      }
    });
    if (wraps() && !has_window() && is_summed(chunk_)) {
      const InterfaceWeights* const weights = lines_.interface_weights(kind_) + lines_.halo + first();
      double sums[4] = {};
      KH_UNROLL
      for (int n = 0; n < longest_chunk; ++n) {
        if (n < points) add_to_interface_sums(weights[n], window[n - centred], sums);
      }
      KH_UNROLL
      for (int end = 0; end < 4; ++end) shared(end, chunk_) = sums[end];
    }
    const int windowed = has_window() && wraps() ? lines_.length + centred - first() : longest_chunk;
    KH_UNROLL
    for (int n = 0; n < longest_chunk; ++n) {
      if (n >= points) break;
      values[n] = rows[n].first == centred && n < windowed && !is_forced(first() + n)
                      ? right_side(rows[n], Window{window + n})
                      : rare_right_side(rows[n], first() + n);
    }
  }

  /// Such rows are few, and a plain loop keeps their code short.
  __device__ __forceinline__ double rare_right_side(const LineRow& row, int i) const {
    double sum = 0;
    KH_NO_UNROLL
    for (int m = 0; m < 7; ++m) sum += row.weight[m] * input(i + row.first + m);
    if constexpr (Line::is_in_plane) sum += is_forced(i) ? line_.forcing(i) : 0;
    return sum;
  }

  __device__ bool is_summed(int chunk) const {
    return chunk * chunks_.length < lines_.summed[0].end ||
           (chunk + 1) * chunks_.length > lines_.summed[1].first;
  }

  __device__ void publish(int value, RecurrenceState<double> state) const {
    shared(value, chunk_) = state.nearest;
    shared(value + 1, chunk_) = state.next;
  }

  /// The state with which the recurrence enters this chunk, going forward (+1) or backward (-1).
  template <int Direction>
  __device__ __forceinline__ RecurrenceState<double> true_start() const {
    constexpr int nearest = Direction > 0 ? 1 : 2, next = Direction > 0 ? 0 : 3;  // of the interface values
    constexpr int value = Direction > 0 ? forward_end : backward_end;
    const int before = Direction > 0 ? chunk_ : chunks_.count - 1 - chunk_;
    RecurrenceState<double> state{};
    KH_NO_UNROLL
    for (int chunk = 0; before <= chunks_.depth && wraps() && chunk < lesser(chunks_.count, chunks_.slots);
         ++chunk) {
      if (!has_window() && !is_summed(chunk)) continue;
      state = {state.nearest + shared(nearest, chunk), state.next + shared(next, chunk)};
    }
    const ChunkTransfer* const transfers =
        &chunks_.transfers[(Direction > 0 ? 0 : chunks_.rows.size) + Index{kind_} * chunks_.count];
    KH_NO_UNROLL
    for (int chunk = chunk_ - Direction * lesser(before, chunks_.depth); chunk != chunk_;
         chunk += Direction) {
      const ChunkTransfer over = transfers[chunk];
      state = {
          shared(value, chunk) + over.of_nearest.nearest * state.nearest + over.of_next.nearest * state.next,
          shared(value + 1, chunk) + over.of_nearest.next * state.nearest + over.of_next.next * state.next};
    }
    return state;
  }

  const Lines& lines_;
  const LineChunks& chunks_;
  const Line& line_;
  int lanes_;
  int kind_;  ///< negative for a thread without a line
  int chunk_;
  double* of_lane_;
};

}  // namespace khamsin
