// What a sweep needs of one whole line.
#pragma once

#include "kernels/schemes/compact_scheme.hpp"
#include "kernels/schemes/line_row.hpp"

namespace khamsin {

struct LineFactors {
  std::vector<LineRow> rows;
  /// Of a periodic line, they run over its halos too, and give its interface values.
  std::vector<InterfaceWeights> interface_weights;
  std::vector<std::vector<CutTerm>> cut_terms =
      {};  ///< of each forced row, if the line is a piece of another
};

/// Over this many points the influence of a value falls below round-off.
int reach_of(const SchemeRow& interior);

/// The factorised row far from any end or hole.
LineRow far_row_of(const SchemeRow& interior);

LineFactors factorise_line(const std::vector<SchemeRow>& rows, bool is_periodic = false, int halo = 0);

/// Applies the scheme on the host.
std::vector<double> apply_to_line(const LineFactors& factors, int halo, const std::vector<double>& values);

}  // namespace khamsin
