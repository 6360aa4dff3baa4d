// How the CPU groups a patch's lines, and what else it works out before it sweeps them.
#pragma once

#include <map>

#include "kernels/compact/circulant_band.hpp"

namespace khamsin {

inline constexpr int narrowest_strip = 8;
static_assert(narrowest_strip >= vector_lanes);

/// Lines of one kind: either a strip of one variable, or a tile of any, whose last is repeated to fill it.
struct LineBatch {
  int kind = 0, width = 0;
  bool is_strip = false;
  std::vector<int> variable;
  std::vector<Index> line, start;

  double* lane(FieldsView fields, int n) const { return &fields(variable[n], start[n]); }
};

struct SweepTiling {
  SweepTiling(const Lines& lines, const LineRow& far_row);

  const std::vector<LineBatch>& batches(const Lines& lines, int variables);

  Circulant circulant;
  int circulant_kind = -1;  ///< of the periodic lines that have no holes, if there are any
  std::map<int, std::vector<LineBatch>> by_variables;
};

/// Room for this many doubles, aligned for vectors. It is the same memory at each call of one thread.
double* thread_storage(Index count);

/// Copies the ends of the periodic lines in a tile into its halos.
void wrap_tile(const Lines& lines, Rows tile);

}  // namespace khamsin
