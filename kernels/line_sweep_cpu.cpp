// The CPU copies sixteen lines into a tile that fits its first cache, and solves them side by side.
#include <cstring>
#include <map>

#include "kernels/line_sweep.hpp"

namespace khamsin {
namespace {

using Quad = double __attribute__((vector_size(32)));
constexpr int quads = 4, lanes = 4 * quads;

/// Results are written this many rows behind the inputs, beyond the reach of any closure.
constexpr int lag = 6;

struct alignas(64) TileRow {
  Quad quad[quads];
};

/// Lines of one kind. The last is repeated to fill the tile.
struct Tile {
  int kind = 0, used = 0;
  int variable[lanes] = {};
  Index line[lanes] = {}, start[lanes] = {};
};

/// Where a tile's lines start in a set of fields.
struct Lanes {
  double* start[lanes];

  Lanes(const Tile& tile, FieldsView fields) {
    for (int lane = 0; lane < lanes; ++lane) start[lane] = &fields(tile.variable[lane], tile.start[lane]);
  }
  bool adjacent(int first, int count) const {
    for (int n = 1; n < count; ++n) {
      if (start[first + n] != start[first] + n) return false;
    }
    return true;
  }
};

KH_INLINE Quad load(const double* from) {
  Quad quad;
  std::memcpy(&quad, from, sizeof quad);
  return quad;
}

template <Store Mode>
KH_INLINE void put(double* to, Quad quad) {
  if constexpr (Mode == Store::add) quad += load(to);
  std::memcpy(to, &quad, sizeof quad);
}

template <Store Mode>
KH_INLINE void put(double* to, double value) { *to = Mode == Store::add ? *to + value : value; }

KH_INLINE void transpose(Quad (&block)[4]) {
  const Quad even01 = __builtin_shufflevector(block[0], block[1], 0, 4, 2, 6);
  const Quad odd01 = __builtin_shufflevector(block[0], block[1], 1, 5, 3, 7);
  const Quad even23 = __builtin_shufflevector(block[2], block[3], 0, 4, 2, 6);
  const Quad odd23 = __builtin_shufflevector(block[2], block[3], 1, 5, 3, 7);
  block[0] = __builtin_shufflevector(even01, even23, 0, 1, 4, 5);
  block[1] = __builtin_shufflevector(odd01, odd23, 0, 1, 4, 5);
  block[2] = __builtin_shufflevector(even01, even23, 2, 3, 6, 7);
  block[3] = __builtin_shufflevector(odd01, odd23, 2, 3, 6, 7);
}

/// Copies the lines and their halos to rows[-halo ... length + halo).
void gather(const Lines& lines, const Lanes& from, TileRow* rows) {
  const int stored_halo = lines.halo_is_stored ? lines.halo : 0, end = lines.length + stored_halo;
  const Index step = lines.step;
  for (int q = 0; q < quads; ++q) {
    const int lane = 4 * q;
    const double *a = from.start[lane], *b = from.start[lane + 1], *c = from.start[lane + 2], *d = from.start[lane + 3];
    int i = -stored_halo;
    if (step == 1) {
      for (; i + 4 <= end; i += 4) {
        Quad block[4] = {load(a + i), load(b + i), load(c + i), load(d + i)};
        transpose(block);
        for (int n = 0; n < 4; ++n) rows[i + n].quad[q] = block[n];
      }
    } else if (q == 0 && from.adjacent(0, lanes)) {
      for (; i < end; ++i) {
        for (Index n = 0; n < quads; ++n) rows[i].quad[n] = load(a + i * step + 4 * n);
      }
      break;
    } else if (from.adjacent(lane, 4)) {
      for (; i < end; ++i) rows[i].quad[q] = load(a + i * step);
    }
    for (; i < end; ++i) rows[i].quad[q] = Quad{a[i * step], b[i * step], c[i * step], d[i * step]};
  }
  for (int n = stored_halo; n < lines.halo; ++n) {
    rows[-1 - n] = rows[lines.length - 1 - n];
    rows[lines.length + n] = rows[n];
  }
}

template <Store Mode>
void scatter(const Lines& lines, const TileRow* rows, const Lanes& to, int used) {
  const int length = lines.length;
  const Index step = lines.step;
  if (used == lanes && to.adjacent(0, lanes)) {
    double* const first = to.start[0];
    for (int i = 0; i < length; ++i) {
      for (Index q = 0; q < quads; ++q) put<Mode>(first + i * step + 4 * q, rows[i].quad[q]);
    }
    return;
  }
  for (int lane = 0; lane < used; lane += 4) {
    const int q = lane / 4, filled = lesser(used - lane, 4);
    double* const start[4] = {to.start[lane], to.start[lane + 1], to.start[lane + 2], to.start[lane + 3]};
    int done = 0;
    if (filled == 4 && step == 1) {
      for (; done + 4 <= length; done += 4) {
        Quad block[4] = {rows[done].quad[q], rows[done + 1].quad[q], rows[done + 2].quad[q], rows[done + 3].quad[q]};
        transpose(block);
        for (int n = 0; n < 4; ++n) put<Mode>(start[n] + done, block[n]);
      }
    } else if (to.adjacent(lane, 4)) {
      for (; done < length; ++done) put<Mode>(start[0] + done * step, rows[done].quad[q]);
    }
    for (int n = 0; n < filled; ++n) {
      for (int i = done; i < length; ++i) put<Mode>(start[n] + i * step, rows[i].quad[q][n]);
    }
  }
}

struct TileEnds {
  Quad of_quad[quads][4] = {};
};

TileEnds sum_tile(const Lines& lines, int kind, const TileRow* rows) {
  const EndWeights* const weights = lines.end_weights(kind);
  TileEnds ends;
  for (int q = 0; q < quads; q += 2) {  // two quads' sums fill the registers
    Quad first[4] = {}, second[4] = {};
    for (int n = 0; n < lines.padded_length(); ++n) {
      add_to_ends(weights[n], rows[n - lines.halo].quad[q], first);
      add_to_ends(weights[n], rows[n - lines.halo].quad[q + 1], second);
    }
    for (int end = 0; end < 4; ++end) {
      ends.of_quad[q][end] = first[end];
      ends.of_quad[q + 1][end] = second[end];
    }
  }
  return ends;
}

/// Asks for a tile's memory ahead of its use, a row's worth at a time, so that it arrives during arithmetic.
class Prefetcher {
 public:
  Prefetcher(const Lines& lines, const Lanes& at)
      : first_(at.start[0]), second_(at.start[lanes / 2]), step_(lines.step == 1 ? lanes / 2 : lines.step) {}
  KH_INLINE void row(int i) const {
    __builtin_prefetch(first_ + i * step_, 0, 2);
    __builtin_prefetch(second_ + i * step_, 0, 2);
  }

 private:
  const double *first_, *second_;
  Index step_;
};

/// Leaves the results in rows[-lag ... length - lag).
void solve_tile(const Lines& lines, int kind, const TileEnds& ends, TileRow* rows, Prefetcher early, Prefetcher late) {
  const LineRow* const factors = lines.rows(kind);
  const int length = lines.length;
  Recent<Quad> recent[quads];
  for (int q = 0; q < quads; ++q) recent[q] = {ends.of_quad[q][1], ends.of_quad[q][0]};
  for (int i = 0; i < length; ++i) {
    const LineRow& row = factors[i];
    const Quad* const input = rows[i + row.first].quad;
    early.row(i);
    TileRow result;
    KH_UNROLL
    for (int q = 0; q < quads; ++q) result.quad[q] = recent[q].advance(right_side(row, input + q, quads), row.lower);
    KH_UNROLL
    for (int q = 0; q < quads; ++q) rows[i - lag].quad[q] = result.quad[q];
  }
  for (int q = 0; q < quads; ++q) recent[q] = {ends.of_quad[q][2], ends.of_quad[q][3]};
  for (int i = length - 1; i >= 0; --i) {
    const double upper[2] = {factors[i].upper[0], factors[i].upper[1]};
    late.row(i);
    KH_UNROLL
    for (int q = 0; q < quads; ++q) rows[i - lag].quad[q] = recent[q].advance(rows[i - lag].quad[q], upper);
  }
}

/// This thread's tile, addressed from the first point of its lines.
TileRow* tile_rows(const Lines& lines) {
  thread_local std::vector<TileRow> storage;
  if (count_of(storage) < lines.padded_length() + lag) storage.resize(lines.padded_length() + lag);
  return &storage[lag + lines.halo];
}

std::vector<Tile> make_tiles(const Lines& lines, int variables) {
  std::map<int, std::vector<Index>> of_kind;
  for (Index line = 0; line < lines.count(); ++line) of_kind[lines.kind(line)].push_back(line);
  std::vector<Tile> tiles;
  for (const auto& [kind, members] : of_kind) {
    // Variables take turns in stretches, so that threads split the lines much as they split the points.
    constexpr Index stretch = 1024;
    for (Index first = 0; first < size_of(members); first += stretch) {
      for (int variable = 0; variable < variables; ++variable) {
        for (Index n = first; n < lesser(first + stretch, size_of(members)); ++n) {
          if (tiles.empty() || tiles.back().used == lanes || tiles.back().kind != kind) tiles.push_back({kind});
          Tile& tile = tiles.back();
          std::fill(tile.variable + tile.used, tile.variable + lanes, variable);
          std::fill(tile.line + tile.used, tile.line + lanes, members[n]);
          std::fill(tile.start + tile.used, tile.start + lanes, lines.start(members[n]));
          ++tile.used;
        }
      }
    }
  }
  return tiles;
}

}  // namespace

struct LineSweep::Tiling {
  std::map<int, std::vector<Tile>> by_variables;

  const std::vector<Tile>& tiles(const Lines& lines, int variables) {
    std::vector<Tile>& found = by_variables[variables];
    if (found.empty()) found = make_tiles(lines, variables);
    return found;
  }
};

LineSweep::LineSweep(const Lines& lines, DeviceBuffer<double>& /*scratch*/) : lines_(lines), tiling_(std::make_unique<Tiling>()) {}
LineSweep::~LineSweep() = default;

void LineSweep::sum_ends(FieldsView input, DeviceView<double> sums) {
  const std::vector<Tile>& tiles = tiling_->tiles(lines_, input.count);
#pragma omp parallel for schedule(static)
  for (const Tile& tile : tiles) {
    TileRow* const rows = tile_rows(lines_);
    gather(lines_, Lanes(tile, input), rows);
    const TileEnds ends = sum_tile(lines_, tile.kind, rows);
    for (int lane = 0; lane < tile.used; ++lane) {
      for (int end = 0; end < 4; ++end) {
        sums[lines_.end_slot(tile.variable[lane], end, tile.line[lane])] = ends.of_quad[lane / 4][end][lane % 4];
      }
    }
  }
}

void LineSweep::solve(FieldsView input, FieldsView output, Store store, DeviceView<const double> ends) {
  const std::vector<Tile>& tiles = tiling_->tiles(lines_, input.count);
  const Index count = size_of(tiles);
#pragma omp parallel for schedule(static)
  for (Index n = 0; n < count; ++n) {
    const Tile& tile = tiles[n];
    const Tile& next = tiles[lesser(n + 1, count - 1)];
    TileRow* const rows = tile_rows(lines_);
    gather(lines_, Lanes(tile, input), rows);
    TileEnds known = lines_.ends == Ends::summed ? sum_tile(lines_, tile.kind, rows) : TileEnds{};
    for (int lane = 0; lines_.ends == Ends::given && lane < lanes; ++lane) {
      for (int end = 0; end < 4; ++end) {
        known.of_quad[lane / 4][end][lane % 4] = ends[lines_.end_slot(tile.variable[lane], end, tile.line[lane])];
      }
    }
    solve_tile(lines_, tile.kind, known, rows, {lines_, Lanes(next, input)}, {lines_, Lanes(next, output)});
    (store == Store::add ? scatter<Store::add> : scatter<Store::assign>)(lines_, rows - lag, Lanes(tile, output), tile.used);
  }
}

}  // namespace khamsin
