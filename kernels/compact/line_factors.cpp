#include "kernels/compact/line_factors.hpp"

#include <algorithm>

namespace khamsin {
namespace {

using Band = std::array<double, 5>;

/// The inverse has fallen below round-off within this many points, for every cut-off that a case may ask for.
constexpr int longest_reach = 512;

/// Crout's factors of consecutive rows, between known values. `weight[0]` is left holding one over the pivot.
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

/// Row `target` of the inverse of the banded matrix, with its couplings to the outside dropped.
std::vector<double> inverse_row(const std::vector<Band>& bands, int target) {
  const int count = count_of(bands);
  std::vector<Band> transposed(count);
  for (int i = 0; i < count; ++i) {
    for (int m = std::max(-2, -i); m <= std::min(2, count - 1 - i); ++m)
      transposed[i][m + 2] = bands[i + m][2 - m];
  }
  const std::vector<LineRow> rows = factorise(transposed);
  std::vector<double> result(count);
  RecurrenceState<double> forward{}, backward{};
  for (int i = target; i < count; ++i)
    result[i] = forward.advance(i == target ? rows[i].weight[0] : 0.0, rows[i].lower);
  for (int i = count - 1; i >= 0; --i) result[i] = backward.advance(result[i], rows[i].upper);
  return result;
}

std::vector<Band> bands_of(const std::vector<SchemeRow>& rows, int first, int end) {
  std::vector<Band> bands;
  for (int i = first; i < end; ++i) bands.push_back(rows[wrapped(i, count_of(rows))].left);
  return bands;
}

/// Row `target` of the whole line's inverse; zero for a target beyond an open end.
std::vector<double> line_inverse_row(const std::vector<SchemeRow>& rows, bool periodic, int target) {
  const int count = count_of(rows);
  std::vector<double> result(count);
  if (!periodic && (target < 0 || target >= count)) return result;
  // A periodic line is unrolled, solved, and folded back.
  const int first = periodic ? target - longest_reach : std::max(target - longest_reach, 0);
  const int end = periodic ? target + longest_reach : std::min(target + longest_reach, count);
  const std::vector<double> window = inverse_row(bands_of(rows, first, end), target - first);
  for (int i = first; i < end; ++i) result[wrapped(i, count)] += window[i - first];
  return result;
}

/// How the pieces' sums give the interface values: the inverse's rows times the piece's own matrix, which
/// vanishes except at the piece's outermost four unknowns.
InterfaceCoupling coupling_of(const std::vector<SchemeRow>& rows,
                              const std::array<std::vector<double>, 4>& inverse, int first, int end,
                              int side) {
  InterfaceCoupling coupling{};
  for (int target = 0; target < 4; ++target) {
    for (int sum = 0; sum < 2; ++sum) {
      const int column = (side == 0 ? first : end - 2) + sum;
      for (int i = std::max(first, column - 2); i < std::min(end, column + 3); ++i) {
        coupling.weight[target][sum] += inverse[target][i] * rows[i].left[column - i + 2];
      }
    }
  }
  return coupling;
}

bool is_odd(const SchemeRow& row) {
  return std::equal(row.right.begin(), row.right.end(), row.right.rbegin(),
                    [](double a, double b) { return a == -b; });
}

/// Gives a row of `factorise` its right side.
LineRow completed(LineRow row, const SchemeRow& of_scheme) {
  const double scale = row.weight[0];
  for (int m = 0; m < 7; ++m) row.weight[m] = scale * of_scheme.right[m];
  row.first = static_cast<std::int16_t>(of_scheme.first);
  row.is_odd = is_odd(of_scheme);
  return row;
}

void count_runs(std::vector<LineRow>& rows) {
  const LineRow* next = nullptr;
  for (auto row = rows.rbegin(); row != rows.rend(); next = &*row++) {
    const bool is_alike = next != nullptr && next->first == row->first && next->is_odd == row->is_odd;
    row->run = is_alike ? next->run + 1 : 1;
  }
}

}  // namespace

int reach_of(const SchemeRow& interior) {
  const std::vector<double> inverse =
      inverse_row(std::vector<Band>(2 * std::size_t{longest_reach}, interior.left), longest_reach);
  int reach = longest_reach - 1;
  while (std::abs(inverse[longest_reach + reach]) < 1e-17) --reach;
  return reach;
}

LineRow far_row_of(const SchemeRow& interior) {
  return completed(factorise(std::vector<Band>(longest_reach, interior.left)).back(), interior);
}

bool reaches(const LineSplit& line, PieceEnd source, int piece, int reach) {
  const int cut = line.cuts[source.piece + source.side];
  const auto is_near = [&](int point) {
    return point >= line.cuts[piece] - reach && point <= line.cuts[piece + 1] + reach;
  };
  if (line.periodic) return is_near(cut) || is_near(cut - line.points()) || is_near(cut + line.points());
  return cut > 0 && cut < line.points() && is_near(cut);
}

LineFactors factorise_line(const std::vector<SchemeRow>& rows, const LineSplit& line, int halo,
                           const std::vector<PieceEnd>& sources) {
  const int first = line.first(), length = line.length();
  const std::vector<Band> bands = bands_of(rows, first, first + length);
  LineFactors factors{factorise(bands), std::vector<InterfaceWeights>(length + 2 * halo), {}};
  for (int i = 0; i < length; ++i) factors.rows[i] = completed(factors.rows[i], rows[first + i]);
  count_runs(factors.rows);
  if (line.pieces() == 1 && !line.periodic) return factors;

  const int interface_values[4] = {-2, -1, length, length + 1}, outermost[4] = {0, 1, length - 2, length - 1};
  std::array<std::vector<double>, 4> inverse;
  for (int end = 0; end < 4; ++end) {
    inverse[end] = line_inverse_row(rows, line.periodic, first + interface_values[end]);
    const std::vector<double> of_rows =
        line.pieces() == 1 ? inverse[end] : inverse_row(bands, outermost[end]);
    for (int i = 0; i < length; ++i) {
      const SchemeRow& row = rows[first + i];
      for (int m = 0; m < 7; ++m)
        factors.interface_weights[halo + i + row.first + m].weight[end] += of_rows[i] * row.right[m];
    }
  }
  for (const auto [piece, side] : sources)
    factors.couplings.push_back(coupling_of(rows, inverse, line.cuts[piece], line.cuts[piece + 1], side));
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
