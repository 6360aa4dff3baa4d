// The CPU solves a strip of neighbouring lines at a time, with SIMD across the lines. Lines that are not
// side by side in memory are first copied into a tile in which they are.
#include <omp.h>

#include <algorithm>

#include "kernels/compact/line_batches.hpp"

namespace khamsin {
namespace {

using Square = Lanes<vector_lanes>;

/// Copies the lines and their halos into the tile.
void gather(const Lines& lines, const LineBatch& batch, FieldsView input, Rows tile) {
  const Index stored_halo = lines.topology == LineTopology::partitioned ? lines.halo : 0,
              length = lines.length, end = length + stored_halo, step = lines.step;
  for (int lane = 0; lane < batch.width; lane += vector_lanes) {
    const double* start[vector_lanes];
    for (int n = 0; n < vector_lanes; ++n) start[n] = batch.lane(input, lane + n);
    Index i = -stored_halo;
    for (; step == 1 && length >= vector_lanes && i < end; i += vector_lanes) {
      const Index at = lesser(i, end - vector_lanes);
      const Square square = load_transposed([&](Index n) { return start[n] + at; });
      KH_UNROLL
      for (int n = 0; n < vector_lanes; ++n) store_lanes(tile[at + n] + lane, square.part[n]);
    }
    for (; i < end; ++i) {
      KH_UNROLL
      for (int n = 0; n < vector_lanes; ++n) tile[i][lane + n] = start[n][i * step];
    }
  }
  wrap_tile(lines, tile);
}

template <Store Mode>
void scatter(const Lines& lines, const LineBatch& batch, Rows tile, FieldsView output) {
  const Index length = lines.length, step = lines.step;
  for (int lane = 0; lane < batch.width; lane += vector_lanes) {
    const int filled = lesser(batch.width - lane, vector_lanes);
    double* start[vector_lanes];
    for (int n = 0; n < vector_lanes; ++n) start[n] = batch.lane(output, lane + n);
    Index done = 0;
    for (; step == 1 && done + vector_lanes <= length; done += vector_lanes) {
      const Square square = load_transposed([&](Index n) { return tile[done + n] + lane; });
      KH_UNROLL
      for (int n = 0; n < vector_lanes; ++n) {
        if (n >= filled) break;
        double* const to = start[n] + done;
        store_lanes(to, Mode == Store::add ? square.part[n] + load_lanes(to) : square.part[n]);
      }
    }
    for (Index i = done; i < length; ++i) {
      for (int n = 0; n < filled; ++n)
        start[n][i * step] = (Mode == Store::add ? start[n][i * step] : 0.0) + tile[i][lane + n];
    }
  }
}

const LineBatch& after(Index n, const std::vector<LineBatch>& batches) {
  return batches[lesser(n + 1, size_of(batches) - 1)];
}

/// Lines along the fastest index follow one another in memory, so a tile's are about one stretch of it.
Prefetcher prefetcher(const Lines& lines, const LineBatch& batch, FieldsView fields, Index first_point = 0) {
  return {{batch.lane(fields, 0) + first_point * lines.step, lines.step == 1 ? tile_lanes : lines.step},
          batch.width};
}

/// The factors on the results along a band of lines.
template <int Count>
class BandFactors {
 public:
  BandFactors(const Lines& lines, const LineBatch& batch, int first_lane, ResultFactors factors)
      : factors_(factors), step_(lines.factor_step) {
    for (int n = 0, lane = first_lane; n < width; ++n, ++lane)
      first_[n] = lines.first_factor(batch.is_strip ? batch.start[0] + lane : batch.start[lane]);
    is_uniform_ = std::ranges::count(first_, first_[0]) == width;
  }

  KH_INLINE Lanes<Count> of(Lanes<Count> results, Index i) const {
    if (is_uniform_) return factors_(first_[0] + i * step_) * results;
    const double* const entries = factors_.entries + i * step_;
    return Lanes<Count>::of([&](Index part) {
             const LaneVector factor =
                 factors_.scale * gather_lanes(entries, first_ + part * vector_lanes, EveryLane{});
             return factor < 1.0 ? factor : LaneVector{} + 1.0;
           }) *
           results;
  }

 private:
  static constexpr int width = LineBand<Count>::width;
  ResultFactors factors_;
  Index step_, first_[width] = {};
  bool is_uniform_ = false;
};

/// One thread's work on one batch of lines.
class LineBatchSolver {
 public:
  LineBatchSolver(const LineSweep& sweep, const LineBatch& batch, FieldsView input)
      : lines_(sweep.lines()), tiling_(sweep.tiling()), batch_(batch) {
    unknowns_ = thread_storage(Index{lines_.padded_length() + stencil_lag} * tile_lanes);
    tile_ = {unknowns_ + Index{stencil_lag + lines_.halo} * tile_lanes, tile_lanes};
    input_ = batch.is_strip ? Rows{batch.lane(input, 0), lines_.step} : tile_;
    if (!batch.is_strip) gather(lines_, batch, input, tile_);
  }

  [[gnu::flatten]] void sum_for_interface(FieldsView sums, const LineBatch& next, FieldsView input) const {
    const IndexRange low = lines_.summed[0], high = lines_.summed[1];
    Prefetcher next_low = prefetcher(lines_, next, input, low.first),
               next_high = prefetcher(lines_, next, input, high.first);
    for_each_band([&]<int Count>(const LineBand<Count>& band, int lane, int /*repeated*/) {
      Lanes<Count> totals[4] = {};
      band.sum_for_interface(input_.from_lane(lane), low, totals, &next_low);
      band.sum_for_interface(input_.from_lane(lane), high, totals, &next_high);
      KH_UNROLL
      for (int end = 0; end < 4; ++end) put_sum(sums, end, lane, totals[end]);
    });
  }

  template <Store Mode>
  void solve(FieldsView output, ResultFactors factors, FieldsView interface_values, Prefetcher next_input,
             Prefetcher next_output) {
    if (batch_.is_strip)
      return sweep<Mode>({batch_.lane(output, 0), lines_.step}, factors, interface_values, next_input,
                         next_output);
    sweep<Store::assign>(tile_, factors, interface_values, next_input, next_output);
    scatter<Mode>(lines_, batch_, tile_, output);
  }

 private:
  /// Calls work(band, its first lane, how many of its lanes were in the band before). Only a strip's last
  /// vector repeats lanes; a tile is padded instead.
  template <class Visit>
  KH_INLINE void for_each_band(const Visit& visit) const {
    const int width = batch_.is_strip ? batch_.width : (batch_.width + vector_lanes - 1) & -vector_lanes;
    int lane = 0;
    for (; lane + LineBand<2>::width <= width; lane += LineBand<2>::width)
      visit(LineBand<2>(lines_, batch_.kind, unknowns_), lane, 0);
    for (; lane < width; lane += vector_lanes) {
      const int start = lesser(lane, width - vector_lanes);
      visit(LineBand<1>(lines_, batch_.kind, unknowns_), start, lane - start);
    }
  }

  Index slot(int lane) const {
    return batch_.is_strip ? lines_.interface_slot(batch_.variable[0], batch_.line[0] + lane)
                           : lines_.interface_slot(batch_.variable[lane], batch_.line[lane]);
  }

  template <int Count>
  void put_sum(FieldsView sums, int end, int lane, const Lanes<Count>& sum) const {
    if (batch_.is_strip) return sum.store(&sums(end, slot(lane)));
    double values[LineBand<Count>::width];
    sum.store(values);
    for (int n = 0; n < lesser(LineBand<Count>::width, batch_.width - lane); ++n)
      sums(end, slot(lane + n)) = values[n];
  }

  template <int Count>
  Lanes<Count> received_interface_value(FieldsView interface_values, int end, int lane) const {
    if (batch_.is_strip) return Lanes<Count>::load(&interface_values(end, slot(lane)));
    double values[LineBand<Count>::width] = {};
    for (int n = 0; n < lesser(LineBand<Count>::width, batch_.width - lane); ++n)
      values[n] = interface_values(end, slot(lane + n));
    return Lanes<Count>::load(values);
  }

  template <Store Mode>
  [[gnu::flatten]] void sweep(Rows output, ResultFactors factors, FieldsView given, Prefetcher next_input,
                              Prefetcher next_output) const {
    for_each_band([&]<int Count>(const LineBand<Count>& band, int lane,
                                 int repeated) __attribute__((always_inline)) {
      using Lane = Lanes<Count>;
      const Rows from = input_.from_lane(lane), to = output.from_lane(lane);
      LaneVector number{};
      for (int n = 0; n < vector_lanes; ++n) number[n] = n;
      const auto is_finished = number < static_cast<double>(repeated);
      const auto put = [&](Index i, Lane value) {
        if constexpr (Mode == Store::add) value += Lane::load(to[i]);
        if constexpr (Count == 1) value.part[0] = is_finished ? load_lanes(to[i]) : value.part[0];
        value.store(to[i]);
      };
      const auto finish = [&](const auto& substitute) {
        if (factors.entries == nullptr) return substitute(put);
        const BandFactors<Count> factor(lines_, batch_, lane, factors);
        substitute([&](Index i, Lane value) { put(i, factor.of(value, i)); });
      };
      if (batch_.kind == tiling_.circulant_kind) {
        CirculantBand<Count> circulant(tiling_.circulant, lines_.length, unknowns_);
        circulant.eliminate(from, !batch_.is_strip, next_input);
        return finish([&](const auto& take) { circulant.substitute(next_output, take); });
      }

      Lane known[4] = {};
      const bool is_periodic = lines_.topology == LineTopology::periodic;
      for (int stretch = 0; is_periodic && stretch < 2; ++stretch)
        band.sum_for_interface(from, lines_.summed[stretch], known, nullptr);
      if (lines_.topology == LineTopology::partitioned) {
        KH_UNROLL
        for (int end = 0; end < 4; ++end) known[end] = received_interface_value<Count>(given, end, lane);
      }
      band.eliminate(from, is_periodic && batch_.is_strip ? lines_.length : 0, {known[1], known[0]},
                     next_input);
      finish([&](const auto& take) { band.substitute({known[2], known[3]}, next_output, take); });
    });
  }

  const Lines& lines_;
  const SweepTiling& tiling_;
  const LineBatch& batch_;
  double* unknowns_;
  Rows tile_, input_;
};

void solve_batch(const LineSweep& sweep, const std::vector<LineBatch>& batches, Index n,
                 const SweepFields& fields, FieldsView interface_values) {
  const Prefetcher next_input = prefetcher(sweep.lines(), after(n, batches), fields.input),
                   next_output = prefetcher(sweep.lines(), after(n, batches), fields.output);
  LineBatchSolver solver(sweep, batches[n], fields.input);
  if (fields.store == Store::add) {
    solver.solve<Store::add>(fields.output, fields.factors, interface_values, next_input, next_output);
  } else {
    solver.solve<Store::assign>(fields.output, fields.factors, interface_values, next_input, next_output);
  }
}

/// Few enough for the second cache.
int planes_in_slab(const Lines& lines) { return greater(4096 / (lines.length * lines.inner_count), 1); }

}  // namespace

LineSweep::LineSweep(const Lines& lines, const LineRow& far_row, DeviceBuffer<double>& /*scratch*/)
    : lines_(lines), tiling_(std::make_unique<SweepTiling>(lines, far_row)) {}
LineSweep::~LineSweep() = default;

void LineSweep::sum_for_interface(FieldsView input, FieldsView sums) {
  const std::vector<LineBatch>& batches = tiling_->batches(lines_, input.count);
#pragma omp parallel for schedule(static)
  for (Index n = 0; n < size_of(batches); ++n)
    LineBatchSolver(*this, batches[n], input).sum_for_interface(sums, after(n, batches), input);
}

void LineSweep::solve(const SweepFields& fields, FieldsView interface_values) {
  const std::vector<LineBatch>& batches = tiling_->batches(lines_, fields.input.count);
#pragma omp parallel for schedule(static)
  for (Index n = 0; n < size_of(batches); ++n) solve_batch(*this, batches, n, fields, interface_values);
}

bool LineSweep::has_slabs() const {
  return lines_.topology != LineTopology::partitioned && lines_.inner_count >= narrowest_strip &&
         lines_.outer_count >= 4 * omp_get_max_threads() * planes_in_slab(lines_);
}

void LineSweep::solve_in_slabs(const SweepFields& first, const SlabTask& between, const SweepFields& second) {
  const std::vector<LineBatch>&of_first = tiling_->batches(lines_, first.input.count),
        &of_second = tiling_->batches(lines_, second.input.count);
  const int thickness = planes_in_slab(lines_);
#pragma omp parallel for schedule(static)
  for (int plane = 0; plane < lines_.outer_count; plane += thickness) {
    const IndexRange planes{plane, lesser(plane + thickness, lines_.outer_count)};
    const auto solve_slab = [&](const std::vector<LineBatch>& batches, const SweepFields& fields) {
      const Index in_plane =
          size_of(batches) / lines_.outer_count;  // all planes are cut into the same strips
      for (Index n = planes.first * in_plane; n < planes.end * in_plane; ++n)
        solve_batch(*this, batches, n, fields, {});
    };
    const Index shift = (omp_get_thread_num() * thickness - plane) * lines_.outer_stride;
    SweepFields into_scratch = first, out_of_scratch = second;
    into_scratch.output.data += shift;
    out_of_scratch.input.data += shift;
    solve_slab(of_first, into_scratch);
    between({planes, shift});
    solve_slab(of_second, out_of_scratch);
  }
}

void LineSweep::solve_both(LineSweep& first, const SweepFields& of_first, LineSweep& second,
                           const SweepFields& of_second) {
  first.solve(of_first, {});
  second.solve(of_second, {});
}

}  // namespace khamsin
