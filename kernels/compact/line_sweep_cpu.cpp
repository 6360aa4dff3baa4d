// The CPU solves a strip of neighbouring lines at a time, with SIMD across the lines. Lines that are not
// side by side in memory are first copied into a tile in which they are.
#include <omp.h>

#include <algorithm>

#include "kernels/compact/line_batches.hpp"

namespace khamsin {
namespace {

/// Copies the lines into the tile.
template <class Stored, class Real>
void gather(const Lines& lines, const LineBatch& batch, FieldsOf<Stored> input, Rows<Real> tile) {
  const Index length = lines.length, step = lines.step;
  for (int lane = 0; lane < batch.width; lane += vector_lanes) {
    const Stored* start[vector_lanes];
    for (int n = 0; n < vector_lanes; ++n) start[n] = batch.lane(input, lane + n);
    Index i = 0;
    for (; step == 1 && length >= vector_lanes && i < length; i += vector_lanes) {
      const Index at = lesser(i, length - vector_lanes);
      const Square<Real> square = load_transposed<Real>([&](Index n) { return start[n] + at; });
      KH_UNROLL
      for (int n = 0; n < vector_lanes; ++n) store_lanes(tile[at + n] + lane, square.row[n]);
    }
    for (; i < length; ++i) {
      KH_UNROLL
      for (int n = 0; n < vector_lanes; ++n) tile[i][lane + n] = static_cast<Real>(start[n][i * step]);
    }
  }
  wrap_tile(lines, tile);
}

template <Store Mode, class Real>
void scatter(const Lines& lines, const LineBatch& batch, Rows<Real> tile, FieldsOf<Real> output) {
  const Index length = lines.length, step = lines.step;
  for (int lane = 0; lane < batch.width; lane += vector_lanes) {
    const int filled = lesser(batch.width - lane, vector_lanes);
    Real* start[vector_lanes];
    for (int n = 0; n < vector_lanes; ++n) start[n] = batch.lane(output, lane + n);
    Index done = 0;
    for (; step == 1 && done + vector_lanes <= length; done += vector_lanes) {
      const Square<Real> square = load_transposed<Real>([&](Index n) { return tile[done + n] + lane; });
      KH_UNROLL
      for (int n = 0; n < vector_lanes; ++n) {
        if (n >= filled) break;
        Real* const to = start[n] + done;
        store_lanes(to, Mode == Store::add ? square.row[n] + load_lanes<Real>(to) : square.row[n]);
      }
    }
    for (Index i = done; i < length; ++i) {
      for (int n = 0; n < filled; ++n)
        start[n][i * step] = (Mode == Store::add ? start[n][i * step] : Real{0}) + tile[i][lane + n];
    }
  }
}

const LineBatch& after(Index n, const std::vector<LineBatch>& batches) {
  return batches[lesser(n + 1, size_of(batches) - 1)];
}

/// Lines along the fastest index follow one another in memory, so a tile's are about one stretch of it.
template <class Real>
Prefetcher<Real> prefetcher(const Lines& lines, const LineBatch& batch, FieldsOf<Real> fields,
                            Index first_point = 0) {
  return {{batch.lane(fields, 0) + first_point * lines.step, lines.step == 1 ? tile_lanes : lines.step},
          batch.width};
}

/// The factors on the results along a band of lines.
template <class Real, int Width>
class BandFactors {
 public:
  BandFactors(const Lines& lines, const LineBatch& batch, int first_lane, ResultFactors factors)
      : factors_(factors), step_(lines.factor_step) {
    for (int n = 0, lane = first_lane; n < Width; ++n, ++lane)
      first_[n] = lines.first_factor(batch.is_strip ? batch.start[0] + lane : batch.start[lane]);
    is_uniform_ = std::ranges::count(first_, first_[0]) == Width;
  }

  KH_INLINE Lanes<Real, Width> of(Lanes<Real, Width> results, Index i) const {
    if (is_uniform_) return static_cast<Real>(factors_(first_[0] + i * step_)) * results;
    const double* const entries = factors_.entries + i * step_;
    Real each[Width];
    KH_UNROLL
    for (int n = 0; n < Width; ++n) each[n] = static_cast<Real>(entries[first_[n]]);
    const Lanes<Real, Width> factors = static_cast<Real>(factors_.scale) * Lanes<Real, Width>::load(each);
    return Lanes<Real, Width>::of([&](Index n) {
             return factors.part[n] < 1 ? factors.part[n] : typename Lanes<Real, Width>::Vector{} + 1;
           }) *
           results;
  }

 private:
  ResultFactors factors_;
  Index step_, first_[Width] = {};
  bool is_uniform_ = false;
};

/// A line that has a kind of its own would leave all but one lane of a tile empty.
template <class Stored>
void solve_lone_line(const Lines& lines, const LineBatch& batch, FieldsOf<Stored> from,
                     const SweepFields& fields, AnyFields cut_sums) {
  const Index length = lines.length, halo = lines.halo, step = lines.step;
  double* const values = thread_storage<double>(2 * length + 2 * halo) + halo;
  double* const unknowns = values + length + halo;
  const Stored* const input = batch.lane(from, 0);
  for (Index i = 0; i < length; ++i) values[i] = input[i * step];
  for (int n = 0; n < halo; ++n) {
    for (const int i : {-1 - n, lines.length + n}) values[i] = input[lines.offset(i)];
  }
  double known[4] = {};
  const InterfaceWeights* const weights = lines.interface_weights(batch.kind) + halo;
  for (int stretch = 0; lines.topology == LineTopology::periodic && stretch < 2; ++stretch) {
    for (Index i = lines.summed[stretch].first; i < lines.summed[stretch].end; ++i)
      add_to_interface_sums(weights[i], values[i], known);
  }
  const Index slot = lines.interface_slot(batch.variable[0], batch.line[0]);

  const LineRow* const rows = lines.rows(batch.kind);
  RecurrenceState<double> forward{known[1], known[0]}, backward{known[2], known[3]};
  for (int i = 0; i < length; ++i) {
    const double* const window = values + i + rows[i].first;
    double right = right_side(rows[i], [=](int m) { return window[m]; });
    if (lines.is_forced(i))
      right += lines.forcing(batch.kind, i, [&](int n) { return cut_sums.get(n, slot); });
    unknowns[i] = forward.advance(right, rows[i].lower);
  }
  fields.output.visit([&](auto output) {
    for (Index i = length - 1; i >= 0; --i)
      output.set(batch.variable[0], batch.start[0] + i * step, backward.advance(unknowns[i], rows[i].upper));
  });
}

/// One thread's work on one batch of lines.
template <class Stored, class Real>
class LineBatchSolver {
 public:
  LineBatchSolver(const LineSweep& sweep, const LineBatch& batch, FieldsOf<Stored> input)
      : lines_(sweep.lines()), tiling_(sweep.tiling()), batch_(batch), input_(input) {
    unknowns_ = thread_storage<Real>(Index{lines_.padded_length() + stencil_lag} * tile_lanes);
    tile_ = {unknowns_ + Index{stencil_lag + lines_.halo} * tile_lanes, tile_lanes};
    if (!batch.is_strip) gather(lines_, batch, input, tile_);
  }

  void sum_for_cuts(FieldsOf<Real> sums, const LineBatch& next) const {
    batch_.is_strip ? sum_for_cuts(strip_of(input_), sums, next) : sum_for_cuts(tile_, sums, next);
  }

  template <Store Mode>
  void solve(FieldsOf<Real> output, ResultFactors factors, AnyFields cut_sums, const LineBatch& next) {
    const Prefetcher<Stored> next_input = prefetcher(lines_, next, input_);
    const Prefetcher<Real> next_output = prefetcher(lines_, next, output);
    if (batch_.is_strip)
      return sweep<Mode>(strip_of(input_), strip_of(output), factors, cut_sums.as<Real>(), next_input,
                         next_output);
    sweep<Store::assign>(tile_, tile_, factors, cut_sums.as<Real>(), next_input, next_output);
    scatter<Mode>(lines_, batch_, tile_, output);
  }

 private:
  template <class Value>
  Rows<Value> strip_of(FieldsOf<Value> fields) const {
    return {batch_.lane(fields, 0), lines_.step};
  }

  /// Calls work(band, its first lane, how many of its lanes were in the band before). Only a strip's last
  /// vector repeats lanes; a tile is padded instead.
  template <class Visit>
  KH_INLINE void for_each_band(const Visit& visit) const {
    const int width = batch_.is_strip ? batch_.width : (batch_.width + vector_lanes - 1) & -vector_lanes;
    const KindFactors<Real> factors = tiling_.factors<Real>(lines_, batch_.kind);
    int lane = 0;
    for (; lane + tile_lanes <= width; lane += tile_lanes)
      visit(LineBand<Real, tile_lanes>(factors, lines_.length, unknowns_), lane, 0);
    for (; lane < width; lane += vector_lanes) {
      const int start = lesser(lane, width - vector_lanes);
      visit(LineBand<Real, vector_lanes>(factors, lines_.length, unknowns_), start, lane - start);
    }
  }

  Index slot(int lane) const {
    return batch_.is_strip ? lines_.interface_slot(batch_.variable[0], batch_.line[0] + lane)
                           : lines_.interface_slot(batch_.variable[lane], batch_.line[lane]);
  }

  template <class Input>
  [[gnu::flatten]] void sum_for_cuts(Rows<Input> input, FieldsOf<Real> sums, const LineBatch& next) const {
    for (int side = 0, each = sums.count / 2; side < 2; ++side) {
      const IndexRange stretch = lines_.summed[side];
      if (stretch.first == stretch.end) continue;
      Prefetcher<Stored> upcoming = prefetcher(lines_, next, input_, stretch.first);
      for_each_band([&]<int Width>(const LineBand<Real, Width>& band, int lane, int /*repeated*/) {
        Lanes<Real, Width> totals[4] = {};
        band.sum_for_interface(input.from_lane(lane), stretch, totals, Index{side} * lines_.length,
                               &upcoming);
        KH_UNROLL
        for (int n = 0; n < 4; ++n) {
          if (n < each) put_sum(sums.part(side * each + n, 1), lane, totals[n]);
        }
      });
    }
  }

  template <int Width>
  void put_sum(FieldsOf<Real> to, int lane, const Lanes<Real, Width>& sum) const {
    if (batch_.is_strip) return sum.store(&to(0, slot(lane)));
    Real values[Width];
    sum.store(values);
    for (int n = 0; n < lesser(Width, batch_.width - lane); ++n) to(0, slot(lane + n)) = values[n];
  }

  template <int Width>
  Lanes<Real, Width> get_sum(FieldsOf<Real> from, int lane) const {
    if (batch_.is_strip) return Lanes<Real, Width>::load(&from(0, slot(lane)));
    Real values[Width] = {};
    for (int n = 0; n < lesser(Width, batch_.width - lane); ++n) values[n] = from(0, slot(lane + n));
    return Lanes<Real, Width>::load(values);
  }

  template <Store Mode, class Input>
  [[gnu::flatten]] void sweep(Rows<Input> input, Rows<Real> output, ResultFactors factors,
                              FieldsOf<Real> cut_sums, Prefetcher<Stored> next_input,
                              Prefetcher<Real> next_output) const {
    for_each_band([&]<int Width>(const LineBand<Real, Width>& band, int lane,
                                 int repeated) __attribute__((always_inline)) {
      using Lane = Lanes<Real, Width>;
      const Rows<Input> from = input.from_lane(lane);
      const bool has_halos = !batch_.is_strip;
      const Rows<Real> to = output.from_lane(lane);
      LaneVector<Real> number{};
      for (int n = 0; n < vector_lanes; ++n) number[n] = static_cast<Real>(n);
      const auto is_finished = number < static_cast<Real>(repeated);
      const auto put = [&](Index i, Lane value) {
        if constexpr (Mode == Store::add) value += Lane::load(to[i]);
        if constexpr (Width == vector_lanes)
          value.part[0] = is_finished ? load_lanes<Real>(to[i]) : value.part[0];
        value.store(to[i]);
      };
      const auto finish = [&](const auto& substitute) {
        if (factors.entries == nullptr) return substitute(put);
        const BandFactors<Real, Width> factor(lines_, batch_, lane, factors);
        substitute([&](Index i, Lane value) { put(i, factor.of(value, i)); });
      };
      if (batch_.kind == tiling_.circulant_kind) {
        CirculantBand<Real, Width> circulant(tiling_.circulant<Real>(), lines_.length, unknowns_);
        circulant.eliminate(from, has_halos, next_input);
        return finish([&](const auto& take) { circulant.substitute(next_output, take); });
      }

      Lane known[4] = {};
      const bool is_periodic = lines_.topology == LineTopology::periodic;
      for (int stretch = 0; is_periodic && stretch < 2; ++stretch)
        band.sum_for_interface(from, lines_.summed[stretch], known);
      const auto forcing = [&](int i) {
        return lines_.forcing(batch_.kind, i,
                              [&](int n) { return get_sum<Width>(cut_sums.part(n, 1), lane); });
      };
      band.eliminate(from, is_periodic && !has_halos ? lines_.length : 0, {known[1], known[0]}, next_input,
                     lines_.forced_rows, forcing);
      finish([&](const auto& take) { band.substitute({known[2], known[3]}, next_output, take); });
    });
  }

  const Lines& lines_;
  const SweepTiling& tiling_;
  const LineBatch& batch_;
  FieldsOf<Stored> input_;
  Real* unknowns_;
  Rows<Real> tile_;
};

template <class Stored, class Real>
void solve_typed_batch(const LineSweep& sweep, const LineBatch& batch, const LineBatch& next,
                       const SweepFields& fields, AnyFields cut_sums) {
  if (batch.width == 1 && fields.store == Store::assign && fields.factors.entries == nullptr)
    return solve_lone_line(sweep.lines(), batch, fields.input.as<Stored>(), fields, cut_sums);
  LineBatchSolver<Stored, Real> solver(sweep, batch, fields.input.as<Stored>());
  if (fields.store == Store::add)
    return solver.template solve<Store::add>(fields.output.as<Real>(), fields.factors, cut_sums, next);
  solver.template solve<Store::assign>(fields.output.as<Real>(), fields.factors, cut_sums, next);
}

void solve_batch(const LineSweep& sweep, const std::vector<LineBatch>& batches, Index n,
                 const SweepFields& fields, AnyFields cut_sums) {
  const auto solve = fields.input.is_single()    ? solve_typed_batch<float, float>
                     : fields.output.is_single() ? solve_typed_batch<double, float>
                                                 : solve_typed_batch<double, double>;
  solve(sweep, batches[n], after(n, batches), fields, cut_sums);
}

/// Few enough for the second cache.
int planes_in_slab(const Lines& lines) { return greater(4096 / (lines.length * lines.inner_count), 1); }

}  // namespace

LineSweep::LineSweep(const Lines& lines, const LineRow& far_row)
    : lines_(lines), tiling_(std::make_unique<SweepTiling>(lines, far_row)) {}
LineSweep::~LineSweep() = default;

void LineSweep::sum_for_cuts(AnyFields input, AnyFields sums) {
  const std::vector<LineBatch>& batches = tiling_->batches(lines_, input.count);
  if (sums.is_single()) tiling_->prepare_single(lines_);
  const auto sum = [&]<class Stored, class Real>(FieldsOf<Stored> from, FieldsOf<Real> to) {
#pragma omp parallel for schedule(static)
    for (Index n = 0; n < size_of(batches); ++n)
      LineBatchSolver<Stored, Real>(*this, batches[n], from).sum_for_cuts(to, after(n, batches));
  };
  if (input.is_single()) return sum(input.as<float>(), sums.as<float>());
  sums.visit([&](auto to) { sum(input.as<double>(), to); });
}

void LineSweep::solve(const SweepFields& fields, AnyFields cut_sums) {
  const std::vector<LineBatch>& batches = tiling_->batches(lines_, fields.input.count);
  if (fields.output.is_single()) tiling_->prepare_single(lines_);
#pragma omp parallel for schedule(static)
  for (Index n = 0; n < size_of(batches); ++n) solve_batch(*this, batches, n, fields, cut_sums);
}

bool LineSweep::has_slabs() const {
  return lines_.topology != LineTopology::partitioned && lines_.inner_count >= narrowest_strip &&
         lines_.outer_count >= 4 * omp_get_max_threads() * planes_in_slab(lines_);
}

void LineSweep::solve_in_slabs(const SweepFields& first, const SlabTask& between, const SweepFields& second) {
  const std::vector<LineBatch>&of_first = tiling_->batches(lines_, first.input.count),
        &of_second = tiling_->batches(lines_, second.input.count);
  if (second.output.is_single()) tiling_->prepare_single(lines_);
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
    into_scratch.output = first.output.shifted(shift);
    out_of_scratch.input = second.input.shifted(shift);
    solve_slab(of_first, into_scratch);
    between({planes, shift});
    solve_slab(of_second, out_of_scratch);
  }
}

void LineSweep::solve_both(LineSweep& first, const SweepFields& of_first, LineSweep& second,
                           const SweepFields& of_second) {
  first.solve(of_first);
  second.solve(of_second);
}

}  // namespace khamsin
