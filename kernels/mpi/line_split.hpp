#pragma once

#include <vector>

#include "kernels/portability/portability.hpp"

namespace khamsin {

/// How the grid lines of one direction are shared out, as one of the ranks along them sees it.
struct LineSplit {
  std::vector<int> cuts;   ///< piece p holds the points from cuts[p] up to cuts[p + 1]
  std::vector<int> ranks;  ///< who has each piece
  int piece = 0;           ///< this rank's
  bool periodic = false;

  int pieces() const { return count_of(ranks); }
  int points() const { return cuts.back(); }
  int first() const { return cuts[piece]; }
  int length() const { return cuts[piece + 1] - cuts[piece]; }
  /// The rank before (-1) or after (+1) this one, or -1 at an open end.
  int neighbour(int step) const {
    const int next = piece + step;
    return periodic || (next >= 0 && next < pieces()) ? ranks[wrapped(next, pieces())] : -1;
  }

  static LineSplit whole(int points, bool periodic, int rank) { return {{0, points}, {rank}, 0, periodic}; }
};

}  // namespace khamsin
