// Set-up of the exact partitioned solve: what a rank needs to sweep its piece of one line.
#pragma once

#include "kernels/compact_scheme.hpp"
#include "kernels/line_row.hpp"
#include "kernels/line_split.hpp"

namespace khamsin {

/// How the four sums of one piece enter this rank's four ends.
struct EndCoupling {
  double weight[4][4];
};

struct LineFactors {
  std::vector<LineRow> rows;
  /// Over the piece and its halos. The sums are the ends themselves on an unsplit line. On a split one they
  /// are the first two and last two unknowns that the piece would have with its ends at zero.
  std::vector<EndWeights> end_weights;
  std::vector<EndCoupling> couplings;  ///< one for each of `coupled_pieces`
};

/// The pieces whose values reach this rank's above round-off, its own included. The relation is mutual.
std::vector<int> coupled_pieces(const CompactScheme& scheme, const LineSplit& line);

LineFactors factorise_line(const std::vector<SchemeRow>& rows, const LineSplit& line, int halo,
                           const std::vector<int>& pieces);

/// Applies the scheme to one whole line on the host.
std::vector<double> apply_to_line(const LineFactors& factors, int halo, const std::vector<double>& values);

}  // namespace khamsin
