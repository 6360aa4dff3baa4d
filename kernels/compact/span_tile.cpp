#include "kernels/compact/span_tile.hpp"

#include "kernels/compact/line_batches.hpp"

namespace khamsin {

template <class Real>
SpanTile<Real>::SpanTile(const SpanSweep& sweep, Index first) : sweep_(sweep) {
  static_assert(tile_lanes <= most_columns);
  const Lines& lines = sweep.along_span.sweep().lines();
  width_ = static_cast<int>(lesser(Index{tile_lanes}, Index{sweep.planes.end} * sweep.layout.nj - first));
  for (int lane = 0; lane < tile_lanes; ++lane)  // the last column is repeated to fill the tile
    columns_[lane] = point_in_nth_column(sweep.layout, first + lesser(lane, width_ - 1), 0).column;
  pitch_ =
      ((lines.length + most_lanes<Real> - 1) / most_lanes<Real> | 1) * most_lanes<Real>;  // off powers of two
  stride_ = tile_lanes * pitch_ + 64 / sizeof(Real);
  const Index of_values = 5 * stride_;
  values_ = thread_storage<Real>(of_values + (pitch_ + 2 * lines.halo + stencil_lag) * tile_lanes);
  transposed_ = values_ + of_values;
  for (int variable = 0; variable < sweep.input.count; ++variable)
    sweep_variable(variable,
                   [&](Index lane) { return &sweep.input(variable, columns_[lane] * lines.length); });
}

template <class Real>
void SpanTile<Real>::sweep_values() {
  for (int variable = 0; variable < 5; ++variable)
    sweep_variable(variable, [&](Index lane) { return values_ + variable * stride_ + lane * pitch_; });
}

template <class Real>
AnyFields SpanTile<Real>::next_upcoming() {
  if (upcoming_fields_ == count_of(sweep_.used)) return FieldsOf<Real>{values_};
  const AnyFields fields = sweep_.used[upcoming_fields_];
  const AnyFields next =
      fields.part(upcoming_variable_, 1).shifted((columns_[width_ - 1] + 1) * sweep_.layout.nk);
  if (++upcoming_variable_ == fields.count) {
    upcoming_variable_ = 0;
    ++upcoming_fields_;
  }
  return next;
}

template <class Real>
template <class Line>
[[gnu::flatten]] void SpanTile<Real>::sweep_variable(int variable, const Line& line) {
  using Lane = Lanes<Real, tile_lanes>;
  const LineSweep& sweep = sweep_.along_span.sweep();
  const Lines& lines = sweep.lines();
  const Index length = lines.length, pitch = pitch_;
  const Rows<Real> tile{transposed_ + Index{stencil_lag + lines.halo} * tile_lanes, tile_lanes};
  decltype(line(0)) start[tile_lanes];
  for (int lane = 0; lane < tile_lanes; ++lane) start[lane] = line(lane);
  for (Index k = 0; k < length; k += most_lanes<Real>) {  // fields are padded, so whole vectors can be read
    KH_UNROLL
    for (int lane = 0; lane < tile_lanes; lane += most_lanes<Real>) {
      const auto square =
          load_transposed<Real, most_lanes<Real>>([&](Index n) { return start[lane + n] + k; });
      KH_UNROLL
      for (int n = 0; n < most_lanes<Real>; ++n) store_lanes(tile[k + n] + lane, square.row[n]);
    }
  }
  wrap_tile(lines, tile);

  Real* const results = values_ + variable * stride_;
  const auto put = [&](Index k, Lane value) {
    value.store(tile[k]);
    if (k % most_lanes<Real> != 0) return;
    KH_UNROLL
    for (int lane = 0; lane < tile_lanes; lane += most_lanes<Real>) {
      const auto square =
          load_transposed<Real, most_lanes<Real>>([&](Index n) { return tile[k + n] + lane; });
      KH_UNROLL
      for (int n = 0; n < most_lanes<Real>; ++n) store_lanes(results + (lane + n) * pitch + k, square.row[n]);
    }
  };
  StretchPrefetcher early(next_upcoming()), late(next_upcoming());
  const ResultFactors factors = sweep_.factors;
  const auto put_scaled = [&](Index k, Lane value) { put(k, static_cast<Real>(factors(k)) * value); };
  if (lines.topology == LineTopology::periodic) {
    CirculantBand<Real, tile_lanes> band(sweep.tiling().circulant<Real>(), length, transposed_);
    band.eliminate(tile, true, early);
    return factors.entries == nullptr ? band.substitute(late, put) : band.substitute(late, put_scaled);
  }
  const LineBand<Real, tile_lanes> band(sweep.tiling().factors<Real>(lines, 0), length, transposed_);
  band.eliminate(tile, 0, {}, early);
  return factors.entries == nullptr ? band.substitute({}, late, put) : band.substitute({}, late, put_scaled);
}

template <class Real>
void SpanTile<Real>::for_each(const SpanSweep& sweep, const std::function<void(SpanTile&)>& visit) {
  const Index nj = sweep.layout.nj;
#pragma omp parallel for schedule(static)
  for (Index first = sweep.planes.first * nj; first < sweep.planes.end * nj; first += tile_lanes) {
    SpanTile tile(sweep, first);
    visit(tile);
  }
}

template class SpanTile<float>;
template class SpanTile<double>;

}  // namespace khamsin
