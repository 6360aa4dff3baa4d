#include "kernels/schemes/banded.hpp"

#include <algorithm>

namespace khamsin {

std::vector<Band> bands_of(const std::vector<SchemeRow>& rows, int first, int end) {
  std::vector<Band> bands;
  for (int i = first; i < end; ++i) bands.push_back(rows[wrapped(i, count_of(rows))].left);
  return bands;
}

std::vector<Band> transposed(const std::vector<Band>& bands) {
  const int count = count_of(bands);
  std::vector<Band> result(count);
  for (int i = 0; i < count; ++i) {
    for (int m = std::max(-2, -i); m <= std::min(2, count - 1 - i); ++m)
      result[i][m + 2] = bands[i + m][2 - m];
  }
  return result;
}

std::vector<LineRow> factorise(const std::vector<Band>& bands) {
  std::vector<LineRow> rows;
  LineRow previous{}, earlier{};
  for (const Band& band : bands) {
    const double lower = band[1] - band[0] * earlier.upper[0];
    const double scale = 1.0 / (band[2] - band[0] * earlier.upper[1] - lower * previous.upper[0]);
    earlier = previous;
    previous = {{lower * scale, band[0] * scale},
                {(band[3] - lower * earlier.upper[1]) * scale, band[4] * scale},
                {scale}};
    rows.push_back(previous);
  }
  return rows;
}

std::vector<double> solve_factorised(const std::vector<LineRow>& factors, std::vector<double> right) {
  RecurrenceState<double> forward{}, backward{};
  for (int i = 0; i < count_of(right); ++i)
    right[i] = forward.advance(factors[i].weight[0] * right[i], factors[i].lower);
  for (int i = count_of(right) - 1; i >= 0; --i) right[i] = backward.advance(right[i], factors[i].upper);
  return right;
}

std::vector<LineRow> with_right_sides(std::vector<LineRow> factors, const std::vector<SchemeRow>& rows) {
  const LineRow* next = nullptr;
  for (int i = count_of(factors) - 1; i >= 0; next = &factors[i--]) {
    LineRow& row = factors[i];
    const auto& right = rows[i].right;
    std::ranges::transform(right, row.weight,
                           [scale = row.weight[0]](double weight) { return scale * weight; });
    row.first = static_cast<std::int16_t>(rows[i].first);
    row.is_odd =
        std::equal(right.begin(), right.end(), right.rbegin(), [](double a, double b) { return a == -b; });
    row.run = next != nullptr && next->first == row.first && next->is_odd == row.is_odd ? next->run + 1 : 1;
  }
  return factors;
}

}  // namespace khamsin
