#include "kernels/compact/line_batches.hpp"

#include <algorithm>

namespace khamsin {
namespace {

/// Long rows stream best, as long as a strip and the next one about fit the second cache.
constexpr Index strip_points = 12288;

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
    while (end < lines.count() && (end - first < 1024 || end % lines.inner_count != 0) &&
           lines.kind(end) == lines.kind(first) && lines.start(end) == lines.start(end - 1) + 1)
      ++end;
    for (int variable = 0; variable < variables && end - first >= narrowest_strip; ++variable)
      add_strips(lines, first, end, variable, batches);
    for (Index line = first; line < end && end - first < narrowest_strip; ++line)
      loose[lines.kind(first)].push_back(line);
  }
  for (const auto& kind : loose) add_tiles(lines, kind.second, variables, batches);
  return batches;
}

std::vector<InterfaceWeights> paired_weights(const Lines& lines, int kind) {
  const InterfaceWeights* const weights = lines.interface_weights(kind) + lines.halo;
  const int last = lines.length - 1;
  std::vector<InterfaceWeights> pairs;
  for (int i = 0; 2 * i <= last && i < lines.summed[0].end; ++i) {
    const double *const low = weights[i].weight, *const high = weights[last - i].weight;
    const double half = 2 * i == last ? 0.25 : 0.5;  // the middle point is its own image
    pairs.push_back({{half * (low[0] + high[0]), half * (low[1] + high[1]), half * (low[0] - high[0]),
                      half * (low[1] - high[1])}});
  }
  return pairs;
}

LineRowOf<float> row_in_single(const LineRow& row) {
  LineRowOf<float> single{.first = row.first, .is_odd = row.is_odd, .run = row.run};
  std::ranges::copy(row.lower, single.lower);
  std::ranges::copy(row.upper, single.upper);
  std::ranges::copy(row.weight, single.weight);
  return single;
}

std::vector<InterfaceWeightsOf<float>> weights_in_single(const InterfaceWeights* weights, Index count) {
  std::vector<InterfaceWeightsOf<float>> single(count);
  for (Index n = 0; n < count; ++n) std::ranges::copy(weights[n].weight, single[n].weight);
  return single;
}

}  // namespace

SweepTiling::SweepTiling(const Lines& lines, const LineRow& far_row) {
  for (int kind = 0; lines.topology == LineTopology::periodic && kind < lines.all_rows.size / lines.length;
       ++kind) {
    const auto is_interior = [](const LineRow& row) { return row.first == -3 && row.weight[6] != 0; };
    if (!std::all_of(lines.rows(kind), lines.rows(kind) + lines.length, is_interior)) continue;
    circulant_kind = kind;
    const std::vector<InterfaceWeights> pairs = paired_weights(lines, kind);
    circulants = {{far_row, pairs},
                  {row_in_single(far_row), weights_in_single(pairs.data(), size_of(pairs))}};
  }
  if (lines.is_along_span) prepare_single(lines);  // as threads sweep it within their slabs
}

void SweepTiling::prepare_single(const Lines& lines) {
  if (!single_rows.empty()) return;
  for (Index n = 0; n < lines.all_rows.size; ++n) single_rows.push_back(row_in_single(lines.all_rows[n]));
  single_weights = weights_in_single(lines.all_interface_weights.data, lines.all_interface_weights.size);
}

const std::vector<LineBatch>& SweepTiling::batches(const Lines& lines, int variables) {
  std::vector<LineBatch>& found = by_variables[variables];
  if (found.empty()) found = make_batches(lines, variables);
  return found;
}

void* thread_storage(Index bytes) {
  constexpr Index each = sizeof(LaneVector<double>);
  thread_local std::vector<Lanes<double, vector_lanes>> storage;
  if (size_of(storage) * each < bytes) storage.resize(bytes / each + 1);
  return storage.data();
}

}  // namespace khamsin
