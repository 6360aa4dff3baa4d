#include "kernels/schemes/line_cuts.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "kernels/schemes/banded.hpp"

namespace khamsin {
namespace {

/// What is added to the right sides of the rows next to a cut.
using RowForcing = std::array<double, stencil_lag>;

double inner_product(const RowForcing& a, const RowForcing& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void take_out(const RowForcing& unit, RowForcing& from) {
  const double along = inner_product(unit, from);
  for (int row = 0; row < stencil_lag; ++row) from[row] -= along * unit[row];
}

/// A line as one end of a piece sees it. Points count from 0 beyond the cut, and so from -1 down in the
/// piece. A periodic line is unrolled.
class BeyondCut {
 public:
  BeyondCut(const std::vector<SchemeRow>& rows, const LineSplit& line, PieceEnd end)
      : rows_(rows), line_(line), cut_(line.cuts[end.piece + end.side]), way_(2 * end.side - 1) {}

  int index(int point) const { return way_ > 0 ? cut_ + point : cut_ - 1 - point; }
  int point(int index) const { return way_ > 0 ? index - cut_ : cut_ - 1 - index; }
  bool has(int point) const { return line_.periodic || (index(point) >= 0 && index(point) < line_.points()); }

  double left(int row, int column) const {
    return std::abs(column - row) <= 2 && has(row) ? at(row).left[2 + way_ * (column - row)] : 0;
  }
  double right(int row, int column) const {
    const int m = way_ * (column - row) - at(row).first;
    return m >= 0 && m < 7 && has(row) ? at(row).right[m] : 0;
  }
  std::vector<Band> bands(int first, int end) const {
    std::vector<Band> bands;
    for (int row = first; row < end; ++row) {
      bands.push_back(has(row) ? at(row).left : SchemeRow{}.left);
      if (way_ < 0) std::ranges::reverse(bands.back());
    }
    return bands;
  }

  /// An orthonormal basis of all that the piece can add to the rows beyond, with a member for each sum.
  std::vector<RowForcing> basis() const {
    std::vector<RowForcing> columns(stencil_lag + 2), basis;
    for (int row = 0; row < stencil_lag; ++row) {
      for (int n = 0; n < stencil_lag; ++n) columns[n][row] = right(row, -1 - n);
      for (int n = 0; n < 2; ++n) columns[stencil_lag + n][row] = left(row, -1 - n);
    }
    const auto size = [](const RowForcing& column) { return std::sqrt(inner_product(column, column)); };
    const double round_off = 1e-14 * size(std::ranges::max(columns, {}, size));
    for (RowForcing next; size(next = std::ranges::max(columns, {}, size)) > round_off;
         basis.push_back(next)) {
      for (const RowForcing& earlier : basis)
        take_out(earlier, next);  // again, as it may be mostly round-off
      std::ranges::transform(next, next.begin(), [length = size(next)](double x) { return x / length; });
      for (RowForcing& column : columns) take_out(next, column);
    }
    return basis;
  }

 private:
  const SchemeRow& at(int row) const { return rows_[wrapped(index(row), line_.points())]; }

  const std::vector<SchemeRow>& rows_;
  const LineSplit& line_;
  int cut_, way_;
};

bool is_cut(const LineSplit& line, PieceEnd end) {
  return line.periodic || (end.piece + end.side > 0 && end.piece + end.side < line.pieces());
}

/// Long enough that what its far end reflects has died away.
int window_of(const CutPlan& plan) { return 2 * (plan.reach + stencil_lag); }

/// A sum has the piece's inputs that reach across the cut, less the unknowns that do.
void set_weights(const BeyondCut& view, const LineSplit& line, const CutPlan& plan,
                 InterfaceWeights* weights) {
  const int window = window_of(plan), summed = std::min(line.length(), plan.reach + stencil_lag);
  const std::vector<LineRow> adjoint = factorise(transposed(view.bands(-window, window)));
  const std::vector<RowForcing> basis = view.basis();
  for (int sum = 0; sum < count_of(basis); ++sum) {
    std::vector<double> of_rows(2 * static_cast<std::size_t>(window));
    for (int row = 0; row < 2; ++row) {
      for (const int column : {-2, -1}) of_rows[window + column] -= basis[sum][row] * view.left(row, column);
    }
    of_rows = solve_factorised(adjoint, of_rows);
    for (int row = 0; row < stencil_lag; ++row) of_rows[window + row] += basis[sum][row];
    for (int point = -summed; point < 0; ++point) {
      for (int row = point - stencil_lag; row <= point + stencil_lag; ++row)
        weights[view.index(point) - line.first()].weight[sum] +=
            of_rows[window + row] * view.right(row, point);
    }
  }
}

/// What a unit of one sum adds to each row of this rank's piece, in all its periodic images.
std::vector<double> forcing_of_piece(const BeyondCut& view, const LineSplit& line, const RowForcing& direct,
                                     const std::vector<double>& response) {
  const int length = line.length(), window = count_of(response),
            images = line.periodic ? window / line.points() + 2 : 0;
  std::vector<double> forcing(length);
  for (int image = -images; image <= images; ++image) {
    const int first = line.first() + image * line.points();
    const auto unknown = [&](int i) {
      const int point = view.point(first + i);
      return point >= 0 && point < window && (i < 0 || i >= length) ? response[point] : 0;
    };
    for (int i = 0; i < length; i = i == stencil_lag ? std::max(i + 1, length - stencil_lag) : i + 1) {
      const int row = view.point(first + i);
      if (row >= 0 && row < stencil_lag) forcing[i] += direct[row];
      for (int other = i - 2; other <= i + 2; ++other)
        forcing[i] -= view.left(row, view.point(first + other)) * unknown(other);
    }
  }
  return forcing;
}

/// Its rows lose their weights beyond the piece, and their stencils move inside it.
std::vector<SchemeRow> rows_of_piece(const std::vector<SchemeRow>& rows, const LineSplit& line) {
  std::vector<SchemeRow> own;
  for (int i = 0; i < line.length(); ++i) {
    const SchemeRow& row = rows[line.first() + i];
    SchemeRow& inside = own.emplace_back(SchemeRow{row.left});
    inside.first = clamped(i + row.first, 0, line.length() - 7) - i;
    for (int m = 0, old = inside.first - row.first; m < 7; ++m, ++old)
      inside.right[m] = old >= 0 && old < 7 ? row.right[old] : 0;
  }
  return own;
}

}  // namespace

bool reaches(const LineSplit& line, PieceEnd source, int piece, int reach) {
  const int distance = source.side == 1 ? line.cuts[piece] - line.cuts[source.piece + 1]
                                        : line.cuts[source.piece] - line.cuts[piece + 1];
  const int ahead = line.periodic ? wrapped(distance, line.points()) : distance;
  return is_cut(line, source) && (piece == source.piece || (ahead >= 0 && ahead <= reach));
}

int count_cut_sums(const std::vector<SchemeRow>& rows, const LineSplit& line) {
  int most = 0;
  for (int end = 0; end < 2 * line.pieces(); ++end) {
    if (is_cut(line, {end / 2, end % 2}))
      most = std::max(most, count_of(BeyondCut(rows, line, {end / 2, end % 2}).basis()));
  }
  if (most > 4) throw std::logic_error("a cut of a grid line needs more than four sums");
  return most;
}

LineFactors factorise_piece(const std::vector<SchemeRow>& rows, const LineSplit& line, const CutPlan& plan,
                            int forced_rows) {
  const int length = line.length();
  const std::vector<LineRow> pivots = factorise(bands_of(rows, line.first(), line.first() + length));
  LineFactors factors{with_right_sides(pivots, rows_of_piece(rows, line)),
                      std::vector<InterfaceWeights>(2 * static_cast<std::size_t>(length)),
                      std::vector<std::vector<CutTerm>>(2 * static_cast<std::size_t>(forced_rows))};
  for (int source = 0; source < count_of(plan.sources); ++source) {
    const PieceEnd end = plan.sources[source];
    const BeyondCut view(rows, line, end);
    if (end.piece == line.piece)
      set_weights(view, line, plan, &factors.interface_weights[Index{end.side} * length]);
    const std::vector<LineRow> beyond = factorise(view.bands(0, window_of(plan)));
    for (int sum = source * plan.sums; const RowForcing& direct : view.basis()) {
      std::vector<double> response(beyond.size());
      std::ranges::copy(direct, response.begin());
      const std::vector<double> forcing =
          forcing_of_piece(view, line, direct, solve_factorised(beyond, response));
      for (int i = 0; i < length; ++i) {
        const double weight = pivots[i].weight[0] * forcing[i];
        if (std::abs(weight) > 1e-18)
          factors.cut_terms.at(forced_row(i, length, forced_rows)).push_back({weight, sum});
      }
      ++sum;
    }
  }
  return factors;
}

}  // namespace khamsin
