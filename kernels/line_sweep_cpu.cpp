// The CPU solves a strip of neighbouring lines row by row, with SIMD across the lines. Lines that are not
// side by side in memory are first copied into a tile in which they are.
#include <algorithm>
#include <map>

#include "kernels/line_strip.hpp"

namespace khamsin {
namespace {

constexpr int tile_lanes = 32;
constexpr int narrowest_strip = 8;
/// Long rows stream best, as long as a strip and the next one fit the second cache.
constexpr Index strip_points = 12288;

/// Lines of one kind: either a strip of one variable, or a tile of any, whose last is repeated to fill it.
struct Bundle {
  int kind = 0, width = 0;
  bool is_strip = false;
  std::vector<int> variable;
  std::vector<Index> line, start;

  double* lane(FieldsView fields, int n) const { return &fields(variable[n], start[n]); }
};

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

/// Copies the lines and their halos into the tile.
void gather(const Lines& lines, const Bundle& bundle, FieldsView input, double* tile) {
  const Index stored_halo = lines.halo_is_stored ? lines.halo : 0, length = lines.length,
              end = length + stored_halo, step = lines.step;
  for (int lane = 0; lane < bundle.width; lane += 4) {
    const double *a = bundle.lane(input, lane), *b = bundle.lane(input, lane + 1),
                 *c = bundle.lane(input, lane + 2), *d = bundle.lane(input, lane + 3);
    Index i = -stored_halo;
    for (; step == 1 && i + 4 <= end; i += 4) {
      Quad block[4] = {load_quad(a + i), load_quad(b + i), load_quad(c + i), load_quad(d + i)};
      transpose(block);
      for (int n = 0; n < 4; ++n) store_quad(tile + (i + n) * tile_lanes + lane, block[n]);
    }
    for (; i < end; ++i)
      store_quad(tile + i * tile_lanes + lane, Quad{a[i * step], b[i * step], c[i * step], d[i * step]});
  }
  for (Index n = stored_halo; n < lines.halo; ++n) {
    std::copy_n(tile + (length - 1 - n) * tile_lanes, tile_lanes, tile - (1 + n) * tile_lanes);
    std::copy_n(tile + n * tile_lanes, tile_lanes, tile + (length + n) * tile_lanes);
  }
}

template <Store Mode>
void scatter(const Lines& lines, const Bundle& bundle, const double* tile, FieldsView output) {
  const Index length = lines.length, step = lines.step;
  for (int lane = 0; lane < bundle.width; lane += 4) {
    const int filled = lesser(bundle.width - lane, 4);
    double* const start[4] = {bundle.lane(output, lane), bundle.lane(output, lane + 1),
                              bundle.lane(output, lane + 2), bundle.lane(output, lane + 3)};
    Index done = 0;
    for (; filled == 4 && step == 1 && done + 4 <= length; done += 4) {
      Quad block[4];
      for (int n = 0; n < 4; ++n) block[n] = load_quad(tile + (done + n) * tile_lanes + lane);
      transpose(block);
      for (int n = 0; n < 4; ++n)
        store_quad(start[n] + done, Mode == Store::add ? block[n] + load_quad(start[n] + done) : block[n]);
    }
    for (int n = 0; n < filled; ++n) {
      for (Index i = done; i < length; ++i)
        start[n][i * step] =
            (Mode == Store::add ? start[n][i * step] : 0.0) + tile[i * tile_lanes + lane + n];
    }
  }
}

/// Cuts the lines from `first` up to `end`, which are of one kind and side by side, into nearly equal strips.
void add_strips(const Lines& lines, Index first, Index end, int variable, std::vector<Bundle>& bundles) {
  const Index widest = clamped(strip_points / lines.length, Index{32}, Index{256});
  const Index count = (end - first + widest - 1) / widest,
              width = ((end - first + count - 1) / count + 7) / 8 * 8;
  for (Index line = first; line < end;) {
    const Index taken = end - line < width + 4 ? end - line : width;
    bundles.push_back(
        {lines.kind(line), static_cast<int>(taken), true, {variable}, {line}, {lines.start(line)}});
    line += taken;
  }
}

void add_tiles(const Lines& lines, const std::vector<Index>& members, int variables,
               std::vector<Bundle>& bundles) {
  // Variables take turns in stretches, so that threads split the lines much as they split the points.
  constexpr Index stretch = 1024;
  const std::size_t first_tile = bundles.size();
  for (Index first = 0; first < size_of(members); first += stretch) {
    for (int variable = 0; variable < variables; ++variable) {
      for (Index n = first; n < lesser(first + stretch, size_of(members)); ++n) {
        if (bundles.size() == first_tile || bundles.back().width == tile_lanes)
          bundles.push_back({lines.kind(members[n])});
        Bundle& tile = bundles.back();
        ++tile.width;
        tile.variable.push_back(variable);
        tile.line.push_back(members[n]);
        tile.start.push_back(lines.start(members[n]));
      }
    }
  }
  Bundle& last = bundles.back();
  last.variable.resize(tile_lanes, last.variable.back());
  last.start.resize(tile_lanes, last.start.back());
}

std::vector<Bundle> make_bundles(const Lines& lines, int variables) {
  std::vector<Bundle> bundles;
  std::map<int, std::vector<Index>> loose;
  for (Index first = 0, end = 1; first < lines.count(); first = end++) {
    while (end < lines.count() && end - first < 1024 && lines.kind(end) == lines.kind(first) &&
           lines.start(end) == lines.start(end - 1) + 1)
      ++end;
    for (int variable = 0; variable < variables && end - first >= narrowest_strip; ++variable)
      add_strips(lines, first, end, variable, bundles);
    for (Index line = first; line < end && end - first < narrowest_strip; ++line)
      loose[lines.kind(first)].push_back(line);
  }
  for (const auto& kind : loose) add_tiles(lines, kind.second, variables, bundles);
  return bundles;
}

/// One thread's work on one bundle.
class BundleSolver {
 public:
  BundleSolver(const Lines& lines, const Bundle& bundle, FieldsView input)
      : lines_(lines),
        bundle_(bundle),
        strip_(lines, bundle.kind, bundle.is_strip ? bundle.width : (bundle.width + 3) / 4 * 4) {
    thread_local std::vector<Quad> tile;
    if (count_of(tile) < lines.padded_length() * tile_lanes / 4)
      tile.resize(lines.padded_length() * tile_lanes / 4);
    tile_ = {reinterpret_cast<double*>(tile.data()) + Index{lines.halo} * tile_lanes, tile_lanes};
    input_ = bundle.is_strip ? Rows{bundle.lane(input, 0), lines.step} : tile_;
    if (!bundle.is_strip) gather(lines, bundle, input, tile_.first);
  }

  void sum_ends(DeviceView<double> sums) {
    strip_.sum_ends(input_);
    for_each_end([&](Index slot, double& end) { sums[slot] = end; });
  }

  void solve(FieldsView output, Store store, DeviceView<const double> ends, Upcoming next_input,
             Upcoming next_output) {
    if (lines_.ends == Ends::summed) strip_.sum_ends(input_);
    if (lines_.ends == Ends::given) for_each_end([&](Index slot, double& end) { end = ends[slot]; });
    strip_.eliminate(input_, next_input);
    if (bundle_.is_strip)
      return strip_.substitute({bundle_.lane(output, 0), lines_.step}, store, next_output);
    strip_.substitute(tile_, Store::assign, next_output);
    (store == Store::add ? scatter<Store::add> : scatter<Store::assign>)(lines_, bundle_, tile_.first,
                                                                         output);
  }

 private:
  template <class Visit>
  void for_each_end(const Visit& visit) {
    for (int end = 0; end < 4; ++end) {
      strip_.for_each_lane(end, [&](int lane, double& value) {
        if (lane >= bundle_.width) return;
        visit(bundle_.is_strip ? lines_.end_slot(bundle_.variable[0], end, bundle_.line[0] + lane)
                               : lines_.end_slot(bundle_.variable[lane], end, bundle_.line[lane]),
              value);
      });
    }
  }

  const Lines& lines_;
  const Bundle& bundle_;
  LineStrip strip_;
  Rows tile_, input_;
};

}  // namespace

struct LineSweep::Tiling {
  std::map<int, std::vector<Bundle>> by_variables;

  const std::vector<Bundle>& bundles(const Lines& lines, int variables) {
    std::vector<Bundle>& found = by_variables[variables];
    if (found.empty()) found = make_bundles(lines, variables);
    return found;
  }
};

LineSweep::LineSweep(const Lines& lines, DeviceBuffer<double>& /*scratch*/)
    : lines_(lines), tiling_(std::make_unique<Tiling>()) {}
LineSweep::~LineSweep() = default;

void LineSweep::sum_ends(FieldsView input, DeviceView<double> sums) {
  const std::vector<Bundle>& bundles = tiling_->bundles(lines_, input.count);
#pragma omp parallel for schedule(static)
  for (const Bundle& bundle : bundles) BundleSolver(lines_, bundle, input).sum_ends(sums);
}

void LineSweep::solve(FieldsView input, FieldsView output, Store store, DeviceView<const double> ends) {
  const std::vector<Bundle>& bundles = tiling_->bundles(lines_, input.count);
  const Index count = size_of(bundles);
#pragma omp parallel for schedule(static)
  for (Index n = 0; n < count; ++n) {
    // Lines along the fastest index follow one another in memory, so a tile's are about one stretch of it.
    const Bundle& next = bundles[lesser(n + 1, count - 1)];
    const Index step = lines_.step == 1 ? tile_lanes : lines_.step;
    BundleSolver(lines_, bundles[n], input)
        .solve(output, store, ends, {next.lane(input, 0), step}, {next.lane(output, 0), step});
  }
}

}  // namespace khamsin
