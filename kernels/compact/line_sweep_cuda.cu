// The GPU's sweeps through global memory, which read each value once and write each result once.
#include <bit>

#include "kernels/compact/line_chunks.cuh"
#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

/// One variable of one line.
struct GlobalLine {
  int variable, kind;
  Index start;

  __device__ GlobalLine(const Lines& lines, Index n) {
    const QuotientRemainder row = split(n, lines.inner_count), which = split(row.outer, lines.outer_count);
    variable = static_cast<int>(which.outer);
    kind = lines.kind_of_outer[which.inner];
    start = lines.origin + which.inner * lines.outer_stride + row.inner * lines.inner_stride;
  }
  __device__ AnyFields in(AnyFields fields) const { return fields.part(variable, 1).shifted(start); }
};

struct SumForCuts {
  Lines lines;
  AnyFields input, to;

  __device__ void operator()(Index n) const {
    const GlobalLine line(lines, n);
    const InterfaceWeights* const weights = lines.interface_weights(line.kind);
    const IndexRange low = lines.summed[0], high = lines.summed[1];
    double sums[2][4] = {};
    for (const IndexRange stretch : {low, IndexRange{greater(high.first, low.end), high.end}}) {
      for (int i = stretch.first; i < stretch.end; ++i) {
        const double value = line.in(input).get(0, i * lines.step);
        if (i < low.end) add_to_interface_sums(weights[i], value, sums[0]);
        if (i >= high.first) add_to_interface_sums(weights[lines.length + i], value, sums[1]);
      }
    }
    KH_UNROLL
    for (int sum = 0; sum < 8; ++sum) {
      if (sum % 4 < to.count / 2) to.set(sum / 4 * (to.count / 2) + sum % 4, n, sums[sum / 4][sum % 4]);
    }
  }
};

struct ChunkedSweep {
  Lines lines;
  LineChunks chunks;
  SweepFields fields;
  AnyFields cut_sums;
  int staging_pitch = 0;

  static ChunkedSweep of(const LineSweep& sweep, const SweepFields& fields, AnyFields cut_sums = {}) {
    return {sweep.lines(), sweep.tiling().chunks, fields, cut_sums, sweep.tiling().staging_pitch};
  }
  KH_INLINE Index count() const { return lines.count() * fields.input.count; }
  KH_INLINE int lanes() const { return sweep_threads / greater(chunks.slots, 1); }
  unsigned blocks() const { return static_cast<unsigned>((count() + lanes() - 1) / lanes()); }
  std::size_t shared_bytes() const {
    return sizeof(double) * (sweep_threads * chunk_shared_values +
                             lanes() * (chunks.has_window() ? stencil_lag : staging_pitch));
  }
};

struct CutSumsOfLine {
  const AnyFields& sums;
  Index line;
  KH_INLINE double operator()(int sum) const { return sums.get(sum, line); }
};

/// A thread's line, as `LineChunk` takes it. A staged line is read and written in shared memory.
class SweptLine {
 public:
  static constexpr bool is_in_plane = true;

  __device__ SweptLine(const ChunkedSweep& sweep, Index number, double* staged)
      : sweep_(sweep), line_(sweep.lines, number), number_(number), staged_(staged) {}

  __device__ int kind() const { return line_.kind; }
  template <class Visit>
  __device__ __forceinline__ void visit_input(const Visit& visit) const {
    if (is_staged()) return visit(staged_, 1);
    const AnyFields input = line_.in(sweep_.fields.input);
    if (input.is_single()) return visit(input.as<float>().data, sweep_.lines.step);
    visit(input.as<double>().data, sweep_.lines.step);
  }
  __device__ double get(int i) const {
    return is_staged() ? staged_[i] : line_.in(sweep_.fields.input).get(0, i * sweep_.lines.step);
  }
  __device__ double forcing(int i) const {
    return sweep_.lines.forcing(kind(), i, CutSumsOfLine{sweep_.cut_sums, number_});
  }

  __device__ __forceinline__ void put(int first, int points, ChunkValues& values) const {
    if (is_staged()) return store(staged_ + first, 1, Store::assign, points, values);
    const SweepFields& fields = sweep_.fields;
    const Lines& lines = sweep_.lines;
    if (fields.factors.entries != nullptr) {
      const Index entry = lines.first_factor(line_.start) + first * lines.factor_step;
      KH_UNROLL
      for (int n = 0; n < longest_chunk; ++n) {
        if (n < points) values[n] *= fields.factors(entry + n * lines.factor_step);
      }
    }
    const AnyFields output = line_.in(fields.output).shifted(first * lines.step);
    if (output.is_single()) return store(output.as<float>().data, lines.step, fields.store, points, values);
    store(output.as<double>().data, lines.step, fields.store, points, values);
  }

 private:
  __device__ bool is_staged() const { return sweep_.staging_pitch > 0; }

  /// All loads come first, so that none waits behind a store.
  template <class Real>
  __device__ __forceinline__ static void store(Real* to, Index step, Store mode, int points,
                                               ChunkValues& values) {
    if (mode == Store::add) {
      KH_UNROLL
      for (int n = 0; n < longest_chunk; ++n) {
        if (n < points) values[n] += to[n * step];
      }
    }
    KH_UNROLL
    for (int n = 0; n < longest_chunk; ++n) {
      if (n < points) to[n * step] = static_cast<Real>(values[n]);
    }
  }

  const ChunkedSweep& sweep_;
  GlobalLine line_;
  Index number_;
  double* staged_;
};

/// Calls visit(one of the block's lines, a point, its value in shared memory), with a warp along each line.
template <class Visit>
__device__ __forceinline__ void for_each_staged_point(const ChunkedSweep& sweep, Index first_line,
                                                      double* staged, const Visit& visit) {
  constexpr int warp = 32;
  KH_NO_UNROLL
  for (int lane = threadIdx.x / warp; lane < lesser(Index{sweep.lanes()}, sweep.count() - first_line);
       lane += sweep_threads / warp) {
    const GlobalLine line(sweep.lines, first_line + lane);
    for (int i = static_cast<int>(threadIdx.x % warp); i < sweep.lines.length; i += warp)
      visit(line, i, staged[lane * sweep.staging_pitch + i]);
  }
}

struct ChunkedSweeps {
  ChunkedSweep sweep[2];
  unsigned blocks_of_first;
};

__global__ void __launch_bounds__(sweep_threads, 2)
    solve_in_chunks(const __grid_constant__ ChunkedSweeps both) {
  extern __shared__ double shared[];
  const bool is_second = blockIdx.x >= both.blocks_of_first;
  const ChunkedSweep& sweep = both.sweep[is_second ? 1 : 0];
  const Lines& lines = sweep.lines;
  const SweepFields& fields = sweep.fields;
  const int thread = static_cast<int>(threadIdx.x), lane = thread % sweep.lanes();
  const Index first_line = Index{blockIdx.x - (is_second ? both.blocks_of_first : 0)} * sweep.lanes();
  double* const staged = shared + sweep_threads * chunk_shared_values + lines.halo;
  if (sweep.staging_pitch > 0) {
    for_each_staged_point(sweep, first_line, staged, [&](const GlobalLine& line, int i, double& value) {
      value = line.in(fields.input).get(0, i);
    });
    __syncthreads();
  }
  const SweptLine line(sweep, lesser(first_line + lane, sweep.count() - 1),
                       staged + lane * sweep.staging_pitch);
  LineChunk(lines, sweep.chunks, line, thread, sweep.lanes(), first_line + lane < sweep.count(), line.kind(),
            shared)
      .solve();
  if (sweep.staging_pitch == 0) return;
  __syncthreads();
  for_each_staged_point(sweep, first_line, staged, [&](const GlobalLine& line, int i, double result) {
    const AnyFields output = line.in(fields.output);
    if (fields.factors.entries != nullptr)
      result *= fields.factors(lines.first_factor(line.start) + i * lines.factor_step);
    output.set(0, i, fields.store == Store::add ? result + output.get(0, i) : result);
  });
}

void launch_sweeps(const ChunkedSweep& first, const ChunkedSweep& second = {}) {
  [[maybe_unused]] static const bool is_allowed =
      device::allow_most_shared_bytes(reinterpret_cast<const void*>(solve_in_chunks));
  const unsigned blocks = first.blocks() + second.blocks();
  if (blocks == 0) return;
  launch_kernel(solve_in_chunks,
                {blocks, sweep_threads, greater(first.shared_bytes(), second.shared_bytes())},
                typeid(ChunkedSweep), {{first, second}, first.blocks()});
}

/// Within round-off.
__device__ bool is_same_row(const LineRow& one, const LineRow& other) {
  double difference = 0;
  for (int n = 0; n < 2; ++n)
    difference += std::abs(one.lower[n] - other.lower[n]) + std::abs(one.upper[n] - other.upper[n]);
  for (int n = 0; n < 7; ++n) difference += std::abs(one.weight[n] - other.weight[n]);
  return one.first == other.first && difference < 2e-15;
}

struct FillChunkTables {
  Lines lines;
  LineChunks chunks;
  const LineRow* far_rows;
  DeviceView<ChunkTransfer> transfers;
  DeviceView<const LineRow*> rows_of_chunks;

  __device__ void operator()(Index n) const {
    const QuotientRemainder which = split(n, chunks.count);
    const int first = which.inner * chunks.length, points = lesser(chunks.length, lines.length - first);
    const LineRow* rows = lines.rows(static_cast<int>(which.outer)) + first;
    int same = 0;
    while (same < points && is_same_row(rows[same], far_rows[same])) ++same;
    rows = rows_of_chunks[n] = same == points ? far_rows : rows;
    ChunkTransfer forward{{1, 0}, {0, 1}}, backward = forward;
    for (int i = 0; i < points; ++i) {
      forward.of_nearest.advance(0.0, rows[i].lower);
      forward.of_next.advance(0.0, rows[i].lower);
      backward.of_nearest.advance(0.0, rows[points - 1 - i].upper);
      backward.of_next.advance(0.0, rows[points - 1 - i].upper);
    }
    transfers[n] = forward;
    transfers[rows_of_chunks.size + n] = backward;
  }
};

int divided_up(int count, int size) { return (count + size - 1) / size; }
int power_of_two_from(int count) { return static_cast<int>(std::bit_ceil(static_cast<unsigned>(count))); }

LineChunks cut_into_chunks(const Lines& lines, int slots, int length, const LineRow* far_rows,
                           ChunkTables& tables) {
  LineChunks chunks{divided_up(lines.length, length), length, divided_up(lines.reach, length) + 1, slots};
  const Index of_all_kinds = lines.all_rows.size / lines.length * chunks.count;
  tables = {DeviceBuffer<ChunkTransfer>(2 * of_all_kinds), DeviceBuffer<const LineRow*>(of_all_kinds)};
  for_each(of_all_kinds,
           FillChunkTables{lines, chunks, far_rows, tables.transfers.view(), tables.rows.view()});
  chunks.transfers = tables.transfers.view();
  chunks.rows = {tables.rows.view().data, of_all_kinds};
  return chunks;
}

SpanTiles plan_span_tiles(const Lines& lines, const LineRow* far_rows, ChunkTables& tables) {
  const int for_a_column = SpanTiles::variables * divided_up(lines.length, longest_chunk);
  if (for_a_column > SpanTiles::most_threads) return {};
  // Three, two or one of these blocks fill the registers of a multiprocessor.
  SpanTiles tiles{SpanTiles::most_threads / lesser(SpanTiles::most_threads / for_a_column, 3)};
  tiles.columns = tiles.threads / for_a_column;
  tiles.pitch = lines.length | 1;  // odd, so that neighbouring lines use different banks
  if (tiles.shared_bytes() > device::most_shared_bytes()) return {};
  const int slots = tiles.threads / (SpanTiles::variables * tiles.columns);
  tiles.chunks = cut_into_chunks(lines, slots, divided_up(lines.length, slots), far_rows, tables);
  return tiles;
}

}  // namespace

LineSweep::LineSweep(const Lines& lines, const LineRow& far_row)
    : lines_(lines), tiling_(new SweepTiling{DeviceBuffer(std::vector(longest_chunk, far_row))}) {
  const LineRow* const far_rows = tiling_->far_rows.view().data;
  if (lines.is_along_span) tiling_->span = plan_span_tiles(lines, far_rows, tiling_->span_tables);

  // Chunks of an odd length start in different banks of shared memory.
  const int staged_slots = power_of_two_from(divided_up(lines.length, longest_chunk - 1));
  if (lines.step == 1 && staged_slots <= sweep_threads) {
    const int slots = greater(staged_slots, 2);
    tiling_->staging_pitch = lines.padded_length() | 1;
    tiling_->chunks =
        cut_into_chunks(lines, slots, divided_up(lines.length, slots) | 1, far_rows, tiling_->tables);
    return;
  }
  // A window's halves must each hold the sums of one end. With 32 slots a block takes eight lines side by
  // side.
  const int window = power_of_two_from(greater(2 * divided_up(lines.reach, longest_chunk) + 4, 32)),
            slots = lesser(power_of_two_from(divided_up(lines.length, longest_chunk)), window);
  tiling_->chunks = cut_into_chunks(lines, slots, lesser(divided_up(lines.length, slots), longest_chunk),
                                    far_rows, tiling_->tables);
}

LineSweep::~LineSweep() = default;

void LineSweep::sum_for_cuts(AnyFields input, AnyFields sums) {
  for_each(lines_.count() * input.count, SumForCuts{lines_, input, sums});
}

void LineSweep::solve(const SweepFields& fields, AnyFields cut_sums) {
  launch_sweeps(ChunkedSweep::of(*this, fields, cut_sums));
}

bool LineSweep::has_slabs() const { return false; }

void LineSweep::solve_in_slabs(const SweepFields& first, const SlabTask& between, const SweepFields& second) {
  solve(first);
  between({{0, lines_.outer_count}});
  solve(second);
}

void LineSweep::solve_both(LineSweep& first, const SweepFields& of_first, LineSweep& second,
                           const SweepFields& of_second) {
  launch_sweeps(ChunkedSweep::of(first, of_first), ChunkedSweep::of(second, of_second));
}

}  // namespace khamsin
