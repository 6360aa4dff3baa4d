#include "grids/geometry/span.hpp"

#include <algorithm>

#include "kernels/schemes/line_factors.hpp"

namespace khamsin {

Span Span::bounded(std::vector<double> heights, Closure closure) {
  Span span{heights.back(), count_of(heights), std::move(heights)};
  const std::vector<SchemeRow> rows =
      CompactScheme::derivative(closure).rows(line_between_boundaries(span.points), false);
  span.spacings = apply_to_line(factorise_line(rows), 0, span.heights);

  double thinnest = span.length;
  for (int k = 0; k < span.cells(); ++k) thinnest = std::min(thinnest, span.heights[k + 1] - span.heights[k]);
  const int bins = static_cast<int>(std::min(std::ceil(span.length / thinnest), 65536.0));
  for (int bin = 0, k = 0; bin <= bins; ++bin) {
    while (k < span.points - 2 && span.heights[k + 1] < span.length * bin / bins) ++k;
    span.cell_of_bin.push_back(k);
  }
  return span;
}

std::vector<double> Span::all_heights() const {
  std::vector<double> all(points);
  for (int k = 0; k < points; ++k) all[k] = height(k);
  return all;
}

double Span::smallest_spacing() const { return is_periodic() ? spacing(0) : std::ranges::min(spacings); }

double Span::largest_spacing() const { return is_periodic() ? spacing(0) : std::ranges::max(spacings); }

double Span::weight(int k) const { return is_periodic() ? spacing(k) : line_weight(k, points) * spacings[k]; }

double Span::total_weight() const {
  if (is_periodic()) return length;
  double total = 0;
  for (int k = 0; k < points; ++k) total += weight(k);
  return total;
}

}  // namespace khamsin
