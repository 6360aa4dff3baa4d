// Set-up of the exact solve of a line that is cut among ranks.
//
// All that one piece does to the line beyond a cut is three weighted sums of its own points, or four near a
// hole. A piece is solved by itself, with these sums added to the right sides of its outermost rows. Pieces
// farther on take the same sums with other weights, so no halo is needed.
#pragma once

#include "kernels/mpi/line_split.hpp"
#include "kernels/schemes/line_factors.hpp"

namespace khamsin {

/// The low (0) or high (1) end of a piece.
struct PieceEnd {
  int piece, side;
};

/// What the ranks along some lines exchange for each of them.
struct CutPlan {
  int reach = 0;
  int sums = 0;                   ///< at each end of a piece
  std::vector<PieceEnd> sources;  ///< whose sums this rank's piece takes, its own among them
};

/// Whether the sums of `source` matter to a piece. An open end has none.
bool reaches(const LineSplit& line, PieceEnd source, int piece, int reach);

/// The most sums that any cut of the line needs.
int count_cut_sums(const std::vector<SchemeRow>& rows, const LineSplit& line);

/// The weights are those of the low end's sums, and then of the high end's. `forced_rows` at each end get
/// terms.
LineFactors factorise_piece(const std::vector<SchemeRow>& rows, const LineSplit& line, const CutPlan& plan,
                            int forced_rows);

}  // namespace khamsin
