// Set-up of the exact partitioned solve: what a rank needs to sweep its piece of one line.
#pragma once

#include "kernels/compact/compact_scheme.hpp"
#include "kernels/compact/line_row.hpp"
#include "kernels/mpi/line_split.hpp"

namespace khamsin {

/// The low (0) or high (1) end of a piece. Two of the piece's four sums belong to each.
struct PieceEnd {
  int piece, side;
};

/// How the two sums of a `PieceEnd` enter this rank's four interface values.
struct InterfaceCoupling {
  double weight[4][2];
};

struct LineFactors {
  std::vector<LineRow> rows;
  /// Over the piece and its halos. The sums are the interface values themselves on an unsplit line. On a
  /// split one they are the first two and last two unknowns that the piece would have with its interface
  /// values at zero.
  std::vector<InterfaceWeights> interface_weights;
  std::vector<InterfaceCoupling> couplings;  ///< one for each of the sources
};

/// Over this many points the influence of a value falls below round-off.
int reach_of(const SchemeRow& interior);

/// The factorised row far from any end or hole.
LineRow far_row_of(const SchemeRow& interior);

/// Whether the sums of `source` matter to a piece. Those at an open end matter to none.
bool reaches(const LineSplit& line, PieceEnd source, int piece, int reach);

LineFactors factorise_line(const std::vector<SchemeRow>& rows, const LineSplit& line, int halo,
                           const std::vector<PieceEnd>& sources);

/// Applies the scheme to one whole line on the host.
std::vector<double> apply_to_line(const LineFactors& factors, int halo, const std::vector<double>& values);

}  // namespace khamsin
