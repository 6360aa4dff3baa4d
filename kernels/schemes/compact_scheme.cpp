#include "kernels/schemes/compact_scheme.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/errors/error.hpp"
#include "kernels/schemes/closures.hpp"

namespace khamsin {
namespace {

/// Sets the weight of the row's own point so that a constant gives zero.
SchemeRow balanced(SchemeRow row) {
  row.right[-row.first] = -std::accumulate(row.right.begin(), row.right.end(), 0.0);
  return row;
}

/// Takes the first point's unknown out of the later rows, which leaves the solution as it is. Otherwise a
/// rank whose piece begins at the second point would have a matrix that is all but singular.
ClosureRows with_first_unknown_eliminated(ClosureRows rows) {
  for (int row = 1; row < 3; ++row) {
    const double factor = rows[row].left[2 - row];
    for (int m = 2; m < 5; ++m) rows[row].left[m - row] -= factor * rows[0].left[m];
    for (int m = 0; m < 7; ++m) rows[row].right[m] -= factor * rows[0].right[m];
  }
  return rows;
}

SchemeRow mirrored(SchemeRow row, double sign) {
  std::reverse(row.left.begin(), row.left.end());
  std::reverse(row.right.begin(), row.right.end());
  for (double& weight : row.right) weight *= sign;
  row.first = -6 - row.first;
  return row;
}

struct FilterCoefficients {
  double alpha, beta, a1, a2, a3;
};

FilterCoefficients filter_coefficients(double cutoff) {
  const double c1 = std::cos(cutoff), c2 = std::cos(2 * cutoff), c3 = std::cos(3 * cutoff);
  const double scale = 30 - 5 * c1 + 10 * c2 - 3 * c3;
  const double a1 = 30 * std::pow(std::cos(cutoff / 2), 4) / scale;
  return {-(30 * c1 + 2 * c3) / scale, (18 + 9 * c1 + 6 * c2 - c3) / (2 * scale), a1, -2 * a1 / 5, a1 / 15};
}

SchemeRow filter_row_0(const FilterCoefficients& k) {
  const double a = k.alpha, b = k.beta;
  const double scale = 1 + b * (5 + 4 * b + 60 * b * b) + 5 * a * (1 + 3 * b + 10 * b * b) +
                       2 * a * a * (4 + 11 * b) + 5 * a * a * a;
  const double next =
      a * (1 + a) * (1 + 4 * a) + 2 * a * b * (7 + 3 * a) + 24 * b * b * (1 - a) - 80 * b * b * b;
  const double after = a * a * a + b * (1 + 3 * a + 14 * a * a) + 46 * a * b * b + 60 * b * b * b;
  return {{0, 0, 1, next / scale, after / scale}, {}, 0};
}

SchemeRow filter_row_1(const FilterCoefficients& k) {
  const double a = k.alpha, b = k.beta;
  const double scale =
      (1 - b) * (1 + 6 * b + 60 * b * b) + a * (5 + 35 * b - 29 * b * b) + a * a * (9 - 5 * b);
  const double before =
      10 * b * b * (8 * b - 1) + a * (1 + 4 * b + 81 * b * b) + 5 * a * a * (1 + 8 * b) + 9 * a * a * a;
  const double next =
      a * (1 + 5 * a + 9 * a * a) + a * b * (5 + 36 * a) + b * b * (55 * a - 1) + 10 * b * b * b;
  const double after = b * (1 + 5 * a + 9 * a * a + 5 * b * (1 + 7 * a) + 50 * b * b);
  return {{0, before / scale, 1, next / scale, after / scale}, {}, -1};
}

SchemeRow filter_row_2(const FilterCoefficients& k) {
  return balanced(
      {{k.beta, k.alpha, 1, k.alpha, k.beta}, {-k.a3, 5 * k.a3, 0, 10 * k.a3, -5 * k.a3, k.a3, 0}, -2});
}

}  // namespace

CompactScheme CompactScheme::derivative(Closure closure) {
  constexpr double alpha = 0.5862704032801503, beta = 0.09549533555017055;
  constexpr double a1 = 0.6431406736919156, a2 = 0.2586011023495066, a3 = 0.007140953479797375;
  const auto completed = [&](const ClosureRows& stable) {
    ClosureRows rows = closure == Closure::kim ? closure_of_kim : stable;
    std::ranges::transform(rows, rows.begin(), balanced);
    return closure == Closure::kim ? rows : with_first_unknown_eliminated(rows);
  };
  return {{{beta, alpha, 1, alpha, beta}, {-a3, -a2, -a1, 0, a1, a2, a3}, -3},
          completed(closure_at_boundary),
          completed(closure_at_fringe),
          -1};
}

CompactScheme CompactScheme::filter(double cutoff) {
  constexpr double lowering = 0.25;  // of the cut-off, at the end of a segment
  const auto lowered = [&](double weight) {
    return filter_coefficients(pi * cutoff * (1 - lowering * weight));
  };
  const FilterCoefficients k = lowered(0);
  CompactScheme scheme;
  scheme.interior =
      balanced({{k.beta, k.alpha, 1, k.alpha, k.beta}, {k.a3, k.a2, k.a1, 0, k.a1, k.a2, k.a3}, -3});
  scheme.at_boundary =
      scheme.at_fringe = {filter_row_0(lowered(1)), filter_row_1(lowered(0.75)), filter_row_2(lowered(0.25))};
  return scheme;
}

std::vector<SchemeRow> CompactScheme::rows(const LinePattern& active, bool periodic) const {
  const int count = count_of(active);
  const auto run_beside = [&](int i, int step) {
    int run = 0;
    for (int at = i + step; run < shortest_segment; at += step, ++run) {
      if ((!periodic && (at < 0 || at >= count)) || active[wrapped(at, count)] == hole_point) break;
    }
    return run;
  };

  std::vector<SchemeRow> rows(count);
  for (int i = 0; i < count; ++i) {
    if (active[i] == hole_point) {
      rows[i].first = clamped(i - 3, 0, greater(count - 7, 0)) - i;  // weightless, but still read
      continue;
    }
    const int before = run_beside(i, -1), after = run_beside(i, +1);
    if (before + 1 + after < shortest_segment) {
      throw RunError("a grid line has a segment of {} points, and the scheme needs {}", before + 1 + after,
                     shortest_segment);
    }
    const auto closure = [&](int end) -> const ClosureRows& {
      return active[wrapped(end, count)] == boundary_point ? at_boundary : at_fringe;
    };
    rows[i] = before < 3  ? closure(i - before)[before]
              : after < 3 ? mirrored(closure(i + after)[after], mirror_sign)
                          : interior;
  }
  return rows;
}

}  // namespace khamsin
