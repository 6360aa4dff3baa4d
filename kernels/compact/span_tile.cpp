#include "kernels/compact/span_tile.hpp"

#include "kernels/compact/line_batches.hpp"

namespace khamsin {

SpanTile::SpanTile(const SpanSweep& sweep, Index first) : sweep_(sweep) {
  static_assert(tile_lanes <= most_lanes);
  const Lines& lines = sweep.along_span.sweep().lines();
  width_ = static_cast<int>(lesser(Index{tile_lanes}, Index{sweep.planes.end} * sweep.layout.nj - first));
  for (int lane = 0; lane < tile_lanes; ++lane)  // the last column is repeated to fill the tile
    columns_[lane] = point_in_nth_column(sweep.layout, first + lesser(lane, width_ - 1), 0).column;
  pitch_ = ((lines.length + vector_lanes - 1) / vector_lanes | 1) * vector_lanes;  // off powers of two
  stride_ = tile_lanes * pitch_ + 8;
  const Index of_values = 5 * stride_;
  values_ = thread_storage(of_values + (pitch_ + 2 * lines.halo + stencil_lag) * tile_lanes);
  transposed_ = values_ + of_values;
  for (int variable = 0; variable < sweep.input.count; ++variable)
    sweep_variable(variable,
                   [&](Index lane) { return &sweep.input(variable, columns_[lane] * lines.length); });
}

void SpanTile::sweep_values() {
  for (int variable = 0; variable < 5; ++variable)
    sweep_variable(variable, [&](Index lane) { return values_ + variable * stride_ + lane * pitch_; });
}

const double* SpanTile::next_upcoming() {
  if (upcoming_fields_ == count_of(sweep_.used)) return values_;
  const FieldsView fields = sweep_.used[upcoming_fields_];
  const double* const next = &fields(upcoming_variable_, (columns_[width_ - 1] + 1) * sweep_.layout.nk);
  if (++upcoming_variable_ == fields.count) {
    upcoming_variable_ = 0;
    ++upcoming_fields_;
  }
  return next;
}

template <class Line>
[[gnu::flatten]] void SpanTile::sweep_variable(int variable, const Line& line) {
  using Lane = Lanes<2>;
  const LineSweep& sweep = sweep_.along_span.sweep();
  const Lines& lines = sweep.lines();
  const Index length = lines.length, pitch = pitch_;
  const Rows tile{transposed_ + Index{stencil_lag + lines.halo} * tile_lanes, tile_lanes};
  const double* start[tile_lanes];
  for (int lane = 0; lane < tile_lanes; ++lane) start[lane] = line(lane);
  for (Index k = 0; k < length; k += vector_lanes) {  // fields are padded, so whole vectors can be read
    KH_UNROLL
    for (int lane = 0; lane < tile_lanes; lane += vector_lanes) {
      const Lanes<vector_lanes> square = load_transposed([&](Index n) { return start[lane + n] + k; });
      KH_UNROLL
      for (int n = 0; n < vector_lanes; ++n) store_lanes(tile[k + n] + lane, square.part[n]);
    }
  }
  wrap_tile(lines, tile);

  double* const results = values_ + variable * stride_;
  const auto put = [&](Index k, Lane value) {
    value.store(tile[k]);
    if (k % vector_lanes != 0) return;
    KH_UNROLL
    for (int lane = 0; lane < tile_lanes; lane += vector_lanes) {
      const Lanes<vector_lanes> square = load_transposed([&](Index n) { return tile[k + n] + lane; });
      KH_UNROLL
      for (int n = 0; n < vector_lanes; ++n) store_lanes(results + (lane + n) * pitch + k, square.part[n]);
    }
  };
  Prefetcher early = Prefetcher::contiguous(next_upcoming()), late = Prefetcher::contiguous(next_upcoming());
  const ResultFactors factors = sweep_.factors;
  const auto put_scaled = [&](Index k, Lane value) { put(k, factors(k) * value); };
  if (lines.topology == LineTopology::periodic) {
    CirculantBand<2> band(sweep.tiling().circulant, length, transposed_);
    band.eliminate(tile, true, early);
    return factors.entries == nullptr ? band.substitute(late, put) : band.substitute(late, put_scaled);
  }
  const LineBand<2> band(lines, 0, transposed_);
  band.eliminate(tile, 0, {}, early);
  return factors.entries == nullptr ? band.substitute({}, late, put) : band.substitute({}, late, put_scaled);
}

void for_each_span_tile(const SpanSweep& sweep, const std::function<void(SpanTile&)>& visit) {
  const Index nj = sweep.layout.nj;
#pragma omp parallel for schedule(static)
  for (Index first = sweep.planes.first * nj; first < sweep.planes.end * nj; first += tile_lanes) {
    SpanTile tile(sweep, first);
    visit(tile);
  }
}

}  // namespace khamsin
