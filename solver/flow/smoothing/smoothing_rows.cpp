#include "solver/flow/smoothing/smoothing_rows.hpp"

#include "kernels/schemes/closures.hpp"

namespace khamsin {
namespace {

constexpr int left_middle = 2;  // the entry of a row's own point

/// With it no wave is faster than on a grid whose spacing is this many cells. It is 0 within round-off of 1.
double stiffness(double cells) {
  return cells > 1 + 1e-9 ? (square(cells) - 1) * (0.06 + 0.01 * square(cells)) : 0;
}

bool is_active(const SmoothedLine& line, int n) {
  const int count = count_of(line.pattern);
  return (line.is_periodic || (n >= 0 && n < count)) && line.pattern[wrapped(n, count)] != hole_point;
}

double weight_of(const SmoothedLine& line, int n) {
  double weight = line.volumes[n];
  for (int end = 0; end < 2; ++end) {
    int depth = 0;
    while (depth < shortest_segment && is_active(line, n + (2 * end - 1) * (depth + 1))) ++depth;
    if (depth < shortest_segment) weight *= boundary_weight(depth);
    if (n == end * (count_of(line.pattern) - 1)) weight *= line.ends[end].compliance;
  }
  return weight;
}

}  // namespace

bool SmoothedLine::is_smoothed() const {
  for (int n = 0; n < count_of(pattern); ++n) {
    if (is_active(*this, n) && stiffness(length / spacings[n]) > 0) return true;
  }
  return false;
}

std::vector<SchemeRow> SmoothedLine::rows() const {
  const int count = count_of(pattern);
  std::vector<SchemeRow> rows(count);
  std::vector<double> weights(count);
  for (int n = 0; n < count; ++n) {
    weights[n] = weight_of(*this, n);
    rows[n].first = is_periodic ? -3 : clamped(n - 3, 0, count - 7) - n;
    rows[n].right[-rows[n].first] = 1;
  }
  const auto add_difference = [&](int n, double factor, const std::array<double, 3>& difference) {
    const double strength = factor * volumes[n] * stiffness(length / spacings[n]);
    for (int own = 0; own < 3; ++own) {
      const int row = wrapped(n + own - 1, count);
      for (int other = 0; other < 3; ++other)
        rows[row].left[left_middle + other - own] +=
            strength * difference[own] * difference[other] / weights[row];
    }
  };
  for (int n = 0; n < count; ++n) {
    if (!is_active(*this, n - 1) || !is_active(*this, n) || !is_active(*this, n + 1)) continue;
    const double before = distances[wrapped(n - 1, count)], after = distances[n];
    add_difference(n, 1, {2 * after / (before + after), -2, 2 * before / (before + after)});
  }
  for (int end = 0; end < 2; ++end) {
    const int n = end * (count - 1);
    if (is_periodic || !is_active(*this, n)) continue;
    add_difference(n, ends[end].mirroring / 2, {2.0 * end, -2, 2.0 * (1 - end)});
    if (ends[end].is_fixed) rows[n].left = SchemeRow{}.left;
  }
  return rows;
}

SchemeRow even_smoothing_row(double cells) {
  const double s = stiffness(cells);
  return {{s, -4 * s, 1 + 6 * s, -4 * s, s}, {0, 0, 0, 1}, -3};
}

}  // namespace khamsin
