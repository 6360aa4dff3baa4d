// The GPU gives a thread to each line and variable. Neighbouring lines are neighbours in memory, except along
// the fastest index; those lines are turned round in shared memory.
#include "kernels/compact/line_sweep.hpp"
#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

constexpr int tile_threads = 128;
constexpr int tile_capacity = 48 * 1024 / sizeof(double);

struct Sweep {
  Lines lines;
  FieldsView input, output;
  Store store;
  ResultShares shares;
  FieldsView interface_values;

  /// `at(i)` is the line's input at point i.
  template <class Input>
  KH_INLINE void sum_line(Index line, const Input& at, double (&sums)[4]) const {
    const InterfaceWeights* const weights = lines.interface_weights(lines.kind(line));
    for (const IndexRange stretch : lines.summed) {
      for (int i = stretch.first; i < stretch.end; ++i)
        add_to_interface_sums(weights[i + lines.halo], at(i), sums);
    }
  }

  template <class Input>
  KH_INLINE void find_interface_values(int variable, Index line, const Input& at, double (&known)[4]) const {
    if (lines.topology == LineTopology::periodic) sum_line(line, at, known);
    if (lines.topology != LineTopology::partitioned) return;
    for (int end = 0; end < 4; ++end)
      known[end] = interface_values(end, lines.interface_slot(variable, line));
  }

  /// At point i of the line that has this start and this first share.
  KH_INLINE void put(int variable, Index start, Index first_share, int i, double result) const {
    const Index index = start + i * lines.step;
    const double value =
        shares.entries == nullptr ? result : shares(first_share + i * lines.share_step) * result;
    output(variable, index) = store == Store::assign ? value : output(variable, index) + value;
  }
};

/// A line's input in global memory.
struct GlobalLine {
  const Lines& lines;
  const double* start;
  KH_INLINE double operator()(int i) const { return start[lines.offset(i)]; }
};

/// Inputs in registers or in shared memory.
struct NearLine {
  const double* start;
  KH_INLINE double operator()(int i) const { return start[i]; }
};

struct SumForInterface {
  Sweep sweep;
  FieldsView sums;

  __device__ void operator()(Index n) const {
    const Lines& lines = sweep.lines;
    const int variable = static_cast<int>(n / lines.count());
    const Index line = n % lines.count();
    double totals[4] = {};
    sweep.sum_line(line, GlobalLine{lines, &sweep.input(variable, lines.start(line))}, totals);
    for (int end = 0; end < 4; ++end) sums(end, lines.interface_slot(variable, line)) = totals[end];
  }
};

struct SolveAcrossLanes {
  Sweep sweep;
  FieldsView eliminated;  ///< holds the forward pass

  __device__ void operator()(Index n) const {
    const Lines& lines = sweep.lines;
    const int variable = static_cast<int>(n / lines.count());
    const Index line = n % lines.count(), start = lines.start(line);
    const GlobalLine input{lines, &sweep.input(variable, start)};
    const LineRow* const rows = lines.rows(lines.kind(line));
    double interface_values[4] = {};
    sweep.find_interface_values(variable, line, input, interface_values);

    RecurrenceState<double> recent{interface_values[1], interface_values[0]};
    double window[7] = {};
    int window_start = -2 * stencil_lag;
    for (int i = 0; i < lines.length; ++i) {
      const int wanted = i + rows[i].first;
      if (wanted == window_start + 1) {  // an interior row needs one new value
        KH_UNROLL
        for (int m = 0; m < 6; ++m) window[m] = window[m + 1];
        window[6] = input(wanted + 6);
      } else if (wanted != window_start) {
        KH_UNROLL
        for (int m = 0; m < 7; ++m) window[m] = input(wanted + m);
      }
      window_start = wanted;
      eliminated(variable, start + i * lines.step) =
          recent.advance(right_side(rows[i], NearLine{window}), rows[i].lower);
    }
    recent = {interface_values[2], interface_values[3]};
    const Index first_share = lines.first_share(start);
    for (int i = lines.length - 1; i >= 0; --i) {
      sweep.put(variable, start, first_share, i,
                recent.advance(eliminated(variable, start + i * lines.step), rows[i].upper));
    }
  }
};

/// Odd, so that the threads of a warp use different banks.
KH_INLINE int tile_pitch(const Lines& lines) { return (lines.padded_length() + stencil_lag) | 1; }

__global__ void __launch_bounds__(tile_threads)
    solve_in_tiles(const __grid_constant__ Sweep sweep, int lines_per_tile) {
  extern __shared__ double tile[];
  const Lines& lines = sweep.lines;
  const int variable = static_cast<int>(blockIdx.y), pitch = tile_pitch(lines);
  const int thread = static_cast<int>(threadIdx.x), warp = thread / 32, lane = thread % 32;
  const Index first = Index{blockIdx.x} * lines_per_tile;
  const int count = static_cast<int>(lesser(Index{lines_per_tile}, lines.count() - first));
  double* const origin = tile + stencil_lag + lines.halo;

  for (int n = warp; n < count; n += tile_threads / 32) {
    const GlobalLine input{lines, &sweep.input(variable, lines.start(first + n))};
    for (int i = lane; i < lines.length; i += 32) origin[n * pitch + i] = input(i);
    if (lane < 2 * lines.halo) {
      const int i = lane < lines.halo ? -1 - lane : lines.length + lane - lines.halo;
      origin[n * pitch + i] = input(i);
    }
  }
  __syncthreads();

  if (thread < count) {
    double* const values = origin + thread * pitch;
    const LineRow* const rows = lines.rows(lines.kind(first + thread));
    double interface_values[4] = {};
    sweep.find_interface_values(variable, first + thread, NearLine{values}, interface_values);
    RecurrenceState<double> recent{interface_values[1], interface_values[0]};
    for (int i = 0; i < lines.length; ++i) {
      values[i - stencil_lag] =
          recent.advance(right_side(rows[i], NearLine{values + i + rows[i].first}), rows[i].lower);
    }
    recent = {interface_values[2], interface_values[3]};
    for (int i = lines.length - 1; i >= 0; --i)
      values[i - stencil_lag] = recent.advance(values[i - stencil_lag], rows[i].upper);
  }
  __syncthreads();

  for (int n = warp; n < count; n += tile_threads / 32) {
    const Index start = lines.start(first + n), first_share = lines.first_share(start);
    for (int i = lane; i < lines.length; i += 32)
      sweep.put(variable, start, first_share, i, origin[n * pitch + i - stencil_lag]);
  }
}

}  // namespace

struct LineSweep::Tiling {
  DeviceBuffer<double>& scratch;
  int lines_per_tile;  ///< 0: no tiles, as the lines are strided or too long
};

LineSweep::LineSweep(const Lines& lines, DeviceBuffer<double>& scratch)
    : lines_(lines),
      tiling_(new Tiling{scratch, lines.step == 1 ? lesser(tile_capacity / tile_pitch(lines), 32) : 0}) {}
LineSweep::~LineSweep() = default;

void LineSweep::sum_for_interface(FieldsView input, FieldsView sums) {
  for_each(lines_.count() * input.count, SumForInterface{{lines_, input, {}, Store::assign, {}, {}}, sums});
}

void LineSweep::solve(FieldsView input, FieldsView output, Store store, ResultShares shares,
                      FieldsView interface_values) {
  const Sweep sweep{lines_, input, output, store, shares, interface_values};
  if (const int per_tile = tiling_->lines_per_tile; per_tile > 0) {
    const dim3 tiles(static_cast<unsigned>((lines_.count() + per_tile - 1) / per_tile), input.count);
    solve_in_tiles<<<tiles, tile_threads, per_tile * tile_pitch(lines_) * sizeof(double)>>>(sweep, per_tile);
    device::check_launch(typeid(Sweep));
    return;
  }
  // The forward pass may overwrite the input, since the window holds all that rows look back at, unless lines
  // wrap.
  FieldsView eliminated = store == Store::add_and_overwrite_input ? input : output;
  if (store == Store::add || (eliminated.data == input.data && !lines_.halo_is_stored))
    eliminated.data = tiling_->scratch.workspace(input.stride * input.count).data;
  for_each(lines_.count() * input.count, SolveAcrossLanes{sweep, eliminated});
}

}  // namespace khamsin
