// The CPU solves a strip of neighbouring lines at a time, with SIMD across the lines. Lines that are not
// side by side in memory are first copied into a tile in which they are.
#include <algorithm>
#include <map>

#include "kernels/compact/line_band.hpp"

namespace khamsin {
namespace {

constexpr int narrowest_strip = 8;
static_assert(narrowest_strip >= vector_lanes);
/// Long rows stream best, as long as a strip and the next one about fit the second cache.
constexpr Index strip_points = 32768;

/// Lines of one kind: either a strip of one variable, or a tile of any, whose last is repeated to fill it.
struct LineBatch {
  int kind = 0, width = 0;
  bool is_strip = false;
  std::vector<int> variable;
  std::vector<Index> line, start;

  double* lane(FieldsView fields, int n) const { return &fields(variable[n], start[n]); }
};

using Square = Lanes<vector_lanes>;

/// Copies the lines and their halos into the tile.
void gather(const Lines& lines, const LineBatch& batch, FieldsView input, Rows tile) {
  const Index stored_halo = lines.halo_is_stored ? lines.halo : 0, length = lines.length,
              end = length + stored_halo, step = lines.step;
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
  for (Index n = stored_halo; n < lines.halo; ++n) {
    std::memcpy(tile[-1 - n], tile[length - 1 - n], sizeof(double[tile_lanes]));
    std::memcpy(tile[length + n], tile[n], sizeof(double[tile_lanes]));
  }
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

/// Cuts the lines from `first` up to `end`, which are of one kind and side by side, into nearly equal strips.
void add_strips(const Lines& lines, Index first, Index end, int variable, std::vector<LineBatch>& batches) {
  const Index best = clamped(strip_points / lines.length, Index{32}, Index{192});
  const Index count = greater((end - first + best / 2) / best, Index{1}),
              width = ((end - first + count - 1) / count + 15) / 16 * 16;
  for (Index line = first; line < end;) {
    const Index taken = end - line < width + narrowest_strip ? end - line : width;
    batches.push_back(
        {lines.kind(line), static_cast<int>(taken), true, {variable}, {line}, {lines.start(line)}});
    line += taken;
  }
}

void add_tiles(const Lines& lines, const std::vector<Index>& members, int variables,
               std::vector<LineBatch>& batches) {
  // Variables take turns in stretches, so that threads split the lines much as they split the points.
  constexpr Index stretch = 1024;
  const std::size_t first_tile = batches.size();
  for (Index first = 0; first < size_of(members); first += stretch) {
    for (int variable = 0; variable < variables; ++variable) {
      for (Index n = first; n < lesser(first + stretch, size_of(members)); ++n) {
        if (batches.size() == first_tile || batches.back().width == tile_lanes)
          batches.push_back({lines.kind(members[n])});
        LineBatch& tile = batches.back();
        ++tile.width;
        tile.variable.push_back(variable);
        tile.line.push_back(members[n]);
        tile.start.push_back(lines.start(members[n]));
      }
    }
  }
  LineBatch& last = batches.back();
  last.variable.resize(tile_lanes, last.variable.back());
  last.start.resize(tile_lanes, last.start.back());
}

std::vector<LineBatch> make_batches(const Lines& lines, int variables) {
  std::vector<LineBatch> batches;
  std::map<int, std::vector<Index>> loose;
  for (Index first = 0, end = 1; first < lines.count(); first = end++) {
    while (end < lines.count() && end - first < 1024 && lines.kind(end) == lines.kind(first) &&
           lines.start(end) == lines.start(end - 1) + 1)
      ++end;
    for (int variable = 0; variable < variables && end - first >= narrowest_strip; ++variable)
      add_strips(lines, first, end, variable, batches);
    for (Index line = first; line < end && end - first < narrowest_strip; ++line)
      loose[lines.kind(first)].push_back(line);
  }
  for (const auto& kind : loose) add_tiles(lines, kind.second, variables, batches);
  return batches;
}

const LineBatch& after(Index n, const std::vector<LineBatch>& batches) {
  return batches[lesser(n + 1, size_of(batches) - 1)];
}

/// Lines along the fastest index follow one another in memory, so a tile's are about one stretch of it.
Prefetcher prefetcher(const Lines& lines, const LineBatch& batch, FieldsView fields, Index first_point = 0) {
  return {{batch.lane(fields, 0) + first_point * lines.step, lines.step == 1 ? tile_lanes : lines.step},
          batch.width};
}

/// The shares of the results along a band of lines.
template <int Count>
class BandShares {
 public:
  BandShares(const Lines& lines, const LineBatch& batch, int first_lane, ResultShares shares)
      : shares_(shares), step_(lines.share_step) {
    for (int n = 0, lane = first_lane; n < width; ++n, ++lane)
      first_[n] = lines.first_share(batch.is_strip ? batch.start[0] + lane : batch.start[lane]);
    is_uniform_ = std::ranges::count(first_, first_[0]) == width;
  }

  KH_INLINE Lanes<Count> of(Lanes<Count> results, Index i) const {
    if (is_uniform_) return shares_(first_[0] + i * step_) * results;
    double values[width];
    for (int n = 0; n < width; ++n) values[n] = shares_(first_[n] + i * step_);
    return Lanes<Count>::load(values) * results;
  }

 private:
  static constexpr int width = LineBand<Count>::width;
  ResultShares shares_;
  Index step_, first_[width] = {};
  bool is_uniform_ = false;
};

/// One thread's work on one batch of lines.
class LineBatchSolver {
 public:
  LineBatchSolver(const Lines& lines, const LineBatch& batch, FieldsView input)
      : lines_(lines), batch_(batch) {
    thread_local std::vector<LaneVector> storage;
    const Index size = Index{lines.padded_length() + stencil_lag} * tile_lanes / vector_lanes;
    if (size_of(storage) < size) storage.resize(size);
    unknowns_ = reinterpret_cast<double*>(storage.data());
    tile_ = {unknowns_ + Index{stencil_lag + lines.halo} * tile_lanes, tile_lanes};
    input_ = batch.is_strip ? Rows{batch.lane(input, 0), lines.step} : tile_;
    if (!batch.is_strip) gather(lines, batch, input, tile_);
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
  void solve(FieldsView output, ResultShares shares, FieldsView interface_values, Prefetcher next_input,
             Prefetcher next_output) {
    if (batch_.is_strip)
      return sweep<Mode>({batch_.lane(output, 0), lines_.step}, shares, interface_values, next_input,
                         next_output);
    sweep<Store::assign>(tile_, shares, interface_values, next_input, next_output);
    scatter<Mode>(lines_, batch_, tile_, output);
  }

 private:
  /// Calls work(band, its first lane, how many of its lanes were in the band before). Only a strip's last
  /// vector repeats lanes; a tile is padded instead.
  template <class Work>
  KH_INLINE void for_each_band(const Work& work) const {
    const int width = batch_.is_strip ? batch_.width : (batch_.width + vector_lanes - 1) & -vector_lanes;
    int lane = 0;
    for (; lane + LineBand<2>::width <= width; lane += LineBand<2>::width)
      work(LineBand<2>(lines_, batch_.kind, unknowns_), lane, 0);
    for (; lane < width; lane += vector_lanes) {
      const int start = lesser(lane, width - vector_lanes);
      work(LineBand<1>(lines_, batch_.kind, unknowns_), start, lane - start);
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
  [[gnu::flatten]] void sweep(Rows output, ResultShares shares, FieldsView given, Prefetcher next_input,
                              Prefetcher next_output) const {
    for_each_band([&]<int Count>(const LineBand<Count>& band, int lane, int repeated) {
      using Lane = Lanes<Count>;
      const Rows from = input_.from_lane(lane), to = output.from_lane(lane);
      Lane interface_values[4] = {};
      if (lines_.topology == LineTopology::periodic) {
        for (const IndexRange stretch : lines_.summed)
          band.sum_for_interface(from, stretch, interface_values, nullptr);
      }
      if (lines_.topology == LineTopology::partitioned) {
        KH_UNROLL
        for (int end = 0; end < 4; ++end)
          interface_values[end] = received_interface_value<Count>(given, end, lane);
      }
      band.eliminate(from, {interface_values[1], interface_values[0]}, next_input);

      LaneVector number{};
      for (int n = 0; n < vector_lanes; ++n) number[n] = n;
      const auto is_finished = number < static_cast<double>(repeated);
      const auto put = [&](Index i, Lane value) {
        if constexpr (Mode == Store::add) value += Lane::load(to[i]);
        if constexpr (Count == 1) value.part[0] = is_finished ? load_lanes(to[i]) : value.part[0];
        value.store(to[i]);
      };
      const RecurrenceState<Lane> beyond{interface_values[2], interface_values[3]};
      if (shares.entries == nullptr) return band.substitute(beyond, next_output, put);
      const BandShares<Count> share(lines_, batch_, lane, shares);
      band.substitute(beyond, next_output, [&](Index i, Lane value) { put(i, share.of(value, i)); });
    });
  }

  const Lines& lines_;
  const LineBatch& batch_;
  double* unknowns_;
  Rows tile_, input_;
};

}  // namespace

struct LineSweep::Tiling {
  std::map<int, std::vector<LineBatch>> by_variables;

  const std::vector<LineBatch>& batches(const Lines& lines, int variables) {
    std::vector<LineBatch>& found = by_variables[variables];
    if (found.empty()) found = make_batches(lines, variables);
    return found;
  }
};

LineSweep::LineSweep(const Lines& lines, DeviceBuffer<double>& /*scratch*/)
    : lines_(lines), tiling_(std::make_unique<Tiling>()) {}
LineSweep::~LineSweep() = default;

void LineSweep::sum_for_interface(FieldsView input, FieldsView sums) {
  const std::vector<LineBatch>& batches = tiling_->batches(lines_, input.count);
#pragma omp parallel for schedule(static)
  for (Index n = 0; n < size_of(batches); ++n)
    LineBatchSolver(lines_, batches[n], input).sum_for_interface(sums, after(n, batches), input);
}

void LineSweep::solve(FieldsView input, FieldsView output, Store store, ResultShares shares,
                      FieldsView interface_values) {
  const std::vector<LineBatch>& batches = tiling_->batches(lines_, input.count);
#pragma omp parallel for schedule(static)
  for (Index n = 0; n < size_of(batches); ++n) {
    const Prefetcher next_input = prefetcher(lines_, after(n, batches), input),
                     next_output = prefetcher(lines_, after(n, batches), output);
    LineBatchSolver solver(lines_, batches[n], input);
    if (store != Store::assign) {
      solver.solve<Store::add>(output, shares, interface_values, next_input, next_output);
    } else {
      solver.solve<Store::assign>(output, shares, interface_values, next_input, next_output);
    }
  }
}

}  // namespace khamsin
