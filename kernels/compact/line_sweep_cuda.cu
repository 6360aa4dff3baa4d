// The GPU's sweeps through global memory, which read each value once and write each result once.
#include <bit>

#include "kernels/compact/line_chunks.cuh"
#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

static_assert(LineSweep::longest_on_chip * 4 == longest_chunk * most_sweep_threads,
              "a block takes at least the four lines that share a sector");

/// One variable of one line, in global memory.
struct GlobalLine {
  const Lines& lines;
  const SweepFields& fields;
  int variable, kind;
  Index start, slot;

  __device__ GlobalLine(const Lines& of_lines, const SweepFields& in_fields, Index n)
      : lines(of_lines), fields(in_fields) {
    const QuotientRemainder row = split(n, lines.inner_count), which = split(row.outer, lines.outer_count);
    variable = static_cast<int>(which.outer);
    kind = lines.kind_of_outer[which.inner];
    start = lines.origin + which.inner * lines.outer_stride + row.inner * lines.inner_stride;
    slot = n;
  }

  __device__ const double* input() const { return &fields.input(variable, start); }

  __device__ auto putter() const {
    const Index first_factor = fields.factors.entries == nullptr ? 0 : lines.first_factor(start);
    return [this, first_factor, output = &fields.output(variable, start)](int i, double result) {
      if (fields.factors.entries != nullptr) result *= fields.factors(first_factor + i * lines.factor_step);
      if (fields.store == Store::add) result += output[i * lines.step];
      output[i * lines.step] = result;
    };
  }

  __device__ void sum(double (&sums)[4]) const {
    const InterfaceWeights* const weights = lines.interface_weights(kind) + lines.halo;
    for (const IndexRange stretch : lines.summed) {
      for (int i = stretch.first; i < stretch.end; ++i)
        add_to_interface_sums(weights[i], input()[i * lines.step], sums);
    }
  }
};

struct SumForInterface {
  Lines lines;
  SweepFields fields;

  __device__ void operator()(Index n) const {
    double sums[4] = {};
    GlobalLine(lines, fields, n).sum(sums);
    for (int end = 0; end < 4; ++end) fields.output(end, n) = sums[end];
  }
};

/// For lines that are too long for the chip: a thread walks a whole one, and its forward pass goes to memory.
struct SolveLongLines {
  Lines lines;
  SweepFields fields;
  FieldsView interface_values, eliminated;

  __device__ void operator()(Index n) const {
    const GlobalLine line(lines, fields, n);
    const LineRow* const rows = lines.rows(line.kind);
    double known[4] = {};
    if (lines.topology == LineTopology::periodic) line.sum(known);
    for (int end = 0; end < 4 && lines.topology == LineTopology::partitioned; ++end)
      known[end] = interface_values(end, n);

    double* const unknowns = &eliminated(line.variable, line.start);
    RecurrenceState<double> recent{known[1], known[0]};
    for (int i = 0; i < lines.length; ++i) {
      double window[7];
      KH_UNROLL
      for (int m = 0; m < 7; ++m) window[m] = line.input()[lines.offset(i + rows[i].first + m)];
      unknowns[i * lines.step] = recent.advance(right_side(rows[i], Window{window}), rows[i].lower);
    }
    recent = {known[2], known[3]};
    const auto put = line.putter();
    for (int i = lines.length - 1; i >= 0; --i)
      put(i, recent.advance(unknowns[i * lines.step], rows[i].upper));
  }
};

struct ChunkedSweep {
  Lines lines;
  LineChunks chunks;
  SweepFields fields;
  FieldsView interface_values;
  int slots = 0;

  KH_INLINE Index count() const { return lines.count() * fields.input.count; }
  unsigned blocks(int threads) const {
    return static_cast<unsigned>((count() * slots + threads - 1) / threads);
  }
};

struct ChunkedSweeps {
  ChunkedSweep sweep[2];
  unsigned blocks_of_first;
};

__global__ void __launch_bounds__(most_sweep_threads)
    solve_in_chunks(const __grid_constant__ ChunkedSweeps both) {
  extern __shared__ double shared[];
  const bool is_second = blockIdx.x >= both.blocks_of_first;
  const ChunkedSweep& sweep = both.sweep[is_second ? 1 : 0];
  const int lanes = static_cast<int>(blockDim.x) / sweep.slots;
  const Index n = Index{blockIdx.x - (is_second ? both.blocks_of_first : 0)} * lanes + threadIdx.x % lanes;
  const GlobalLine line(sweep.lines, sweep.fields, lesser(n, sweep.count() - 1));
  LineChunk(sweep.lines, sweep.chunks, lanes, n < sweep.count(), line.kind)
      .solve(
          line.input(), sweep.lines.step, [&](int end) { return sweep.interface_values(end, line.slot); },
          shared, line.putter());
}

void launch_sweeps(const ChunkedSweep& first, const ChunkedSweep& second = {}) {
  // Two smaller blocks hide each other's barriers, but a block should take 16 lines side by side.
  const int threads = 16 * greater(first.slots, second.slots) < most_sweep_threads ? most_sweep_threads / 2
                                                                                   : most_sweep_threads;
  const unsigned blocks = first.blocks(threads) + second.blocks(threads);
  if (blocks == 0) return;
  solve_in_chunks<<<blocks, threads, threads * chunk_shared_values * sizeof(double)>>>(
      {{first, second}, first.blocks(threads)});
  device::check_launch(typeid(ChunkedSweep));
}

struct FindTransfers {
  Lines lines;
  LineChunks chunks;
  DeviceView<ChunkTransfer> transfers;

  __device__ void operator()(Index n) const {
    const QuotientRemainder which = split(n, chunks.count);
    const LineRow* const rows = lines.rows(static_cast<int>(which.outer));
    const int first = which.inner * chunks.length, last = lesser(first + chunks.length, lines.length) - 1;
    ChunkTransfer forward{{1, 0}, {0, 1}}, backward = forward;
    for (int i = 0; i <= last - first; ++i) {
      forward.of_nearest.advance(0.0, rows[first + i].lower);
      forward.of_next.advance(0.0, rows[first + i].lower);
      backward.of_nearest.advance(0.0, rows[last - i].upper);
      backward.of_next.advance(0.0, rows[last - i].upper);
    }
    transfers[2 * n] = forward;
    transfers[2 * n + 1] = backward;
  }
};

int divided_up(int count, int size) { return (count + size - 1) / size; }

LineChunks cut_into_chunks(const Lines& lines, int at_most, DeviceBuffer<ChunkTransfer>& transfers) {
  const int length = divided_up(lines.length, at_most);
  LineChunks chunks{divided_up(lines.length, length), length, divided_up(lines.reach, length) + 1};
  const Index of_all_kinds = lines.all_rows.size / lines.length * chunks.count;
  transfers = DeviceBuffer<ChunkTransfer>(2 * of_all_kinds);
  for_each(of_all_kinds, FindTransfers{lines, chunks, transfers.view()});
  chunks.transfers = transfers.view();
  return chunks;
}

SpanTiles plan_span_tiles(const Lines& lines, DeviceBuffer<ChunkTransfer>& transfers) {
  const int for_a_column = SpanTiles::variables * divided_up(lines.length, longest_chunk);
  if (for_a_column > SpanTiles::most_threads) return {};
  // Three, two or one of these blocks fill the registers of a multiprocessor.
  SpanTiles tiles{SpanTiles::most_threads / lesser(SpanTiles::most_threads / for_a_column, 3)};
  tiles.columns = tiles.threads / for_a_column;
  tiles.pitch = lines.length | 1;  // odd, so that neighbouring lines use different banks
  if (tiles.shared_bytes() > device::most_shared_bytes()) return {};
  tiles.chunks = cut_into_chunks(lines, tiles.threads / (SpanTiles::variables * tiles.columns), transfers);
  return tiles;
}

}  // namespace

LineSweep::LineSweep(const Lines& lines, const LineRow& /*far_row*/, DeviceBuffer<double>& scratch)
    : lines_(lines), tiling_(new SweepTiling{scratch}) {
  if (lines.length > longest_on_chip) return;
  tiling_->slots =
      static_cast<int>(std::bit_ceil(static_cast<unsigned>(divided_up(lines.length, longest_chunk))));
  tiling_->chunks = cut_into_chunks(lines, tiling_->slots, tiling_->transfers);
  if (lines.is_along_span) tiling_->span = plan_span_tiles(lines, tiling_->span_transfers);
}

LineSweep::~LineSweep() = default;

void LineSweep::sum_for_interface(FieldsView input, FieldsView sums) {
  for_each(lines_.count() * input.count, SumForInterface{lines_, {input, sums}});
}

void LineSweep::solve(const SweepFields& fields, FieldsView interface_values) {
  if (tiling_->slots > 0)
    return launch_sweeps({lines_, tiling_->chunks, fields, interface_values, tiling_->slots});
  FieldsView eliminated = fields.input;
  eliminated.data = tiling_->scratch.workspace(eliminated.stride * eliminated.count).data;
  for_each(lines_.count() * eliminated.count, SolveLongLines{lines_, fields, interface_values, eliminated});
}

bool LineSweep::has_slabs() const { return false; }

void LineSweep::solve_in_slabs(const SweepFields& first, const SlabTask& between, const SweepFields& second) {
  solve(first, {});
  between({{0, lines_.outer_count}});
  solve(second, {});
}

void LineSweep::solve_both(LineSweep& first, const SweepFields& of_first, LineSweep& second,
                           const SweepFields& of_second) {
  const SweepTiling &one = first.tiling(), &other = second.tiling();
  if (one.slots > 0 && other.slots > 0)
    return launch_sweeps({first.lines_, one.chunks, of_first, {}, one.slots},
                         {second.lines_, other.chunks, of_second, {}, other.slots});
  first.solve(of_first, {});
  second.solve(of_second, {});
}

}  // namespace khamsin
