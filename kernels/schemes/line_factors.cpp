#include "kernels/schemes/line_factors.hpp"

#include "kernels/schemes/banded.hpp"

namespace khamsin {
namespace {

/// The inverse has fallen below round-off within this many points, for every cut-off that a case may ask for.
constexpr int longest_reach = 512;

/// The middle row of the inverse of a matrix that reaches that far each way.
std::vector<double> middle_of_inverse(const std::vector<Band>& bands) {
  std::vector<double> unit(bands.size());
  unit[longest_reach] = 1;
  return solve_factorised(factorise(transposed(bands)), unit);
}

/// The line is unrolled, solved, and folded back.
std::vector<double> periodic_inverse_row(const std::vector<SchemeRow>& rows, int target) {
  const int first = target - longest_reach;
  const std::vector<double> window = middle_of_inverse(bands_of(rows, first, target + longest_reach));
  std::vector<double> result(rows.size());
  for (int n = 0; n < count_of(window); ++n) result[wrapped(first + n, count_of(rows))] += window[n];
  return result;
}

}  // namespace

int reach_of(const SchemeRow& interior) {
  const std::vector<double> inverse = middle_of_inverse(bands_of({interior}, 0, 2 * longest_reach));
  int reach = longest_reach - 1;
  while (std::abs(inverse[longest_reach + reach]) < 1e-17) --reach;
  return reach;
}

LineRow far_row_of(const SchemeRow& interior) {
  return with_right_sides({factorise(bands_of({interior}, 0, longest_reach)).back()}, {interior})[0];
}

LineFactors factorise_line(const std::vector<SchemeRow>& rows, bool is_periodic, int halo) {
  const int length = count_of(rows), interface_values[4] = {-2, -1, length, length + 1};
  LineFactors factors{with_right_sides(factorise(bands_of(rows, 0, length)), rows),
                      std::vector<InterfaceWeights>(length + 2 * halo)};
  for (int end = 0; end < 4 && is_periodic; ++end) {
    const std::vector<double> of_rows = periodic_inverse_row(rows, interface_values[end]);
    for (int i = 0; i < length; ++i) {
      for (int m = 0; m < 7; ++m)
        factors.interface_weights[halo + i + rows[i].first + m].weight[end] += of_rows[i] * rows[i].right[m];
    }
  }
  return factors;
}

std::vector<double> apply_to_line(const LineFactors& factors, int halo, const std::vector<double>& values) {
  const int length = count_of(factors.rows);
  double interface_values[4] = {};
  for (int i = 0; i < length + 2 * halo; ++i)
    add_to_interface_sums(factors.interface_weights[i], values[i], interface_values);
  std::vector<double> result(length);
  RecurrenceState<double> forward{interface_values[1], interface_values[0]},
      backward{interface_values[2], interface_values[3]};
  for (int i = 0; i < length; ++i) {
    const LineRow& row = factors.rows[i];
    result[i] =
        forward.advance(right_side(row, [&](int m) { return values[halo + i + row.first + m]; }), row.lower);
  }
  for (int i = length - 1; i >= 0; --i) result[i] = backward.advance(result[i], factors.rows[i].upper);
  return result;
}

}  // namespace khamsin
