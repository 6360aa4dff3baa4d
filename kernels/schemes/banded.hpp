// Pentadiagonal systems on the host.
#pragma once

#include "kernels/schemes/compact_scheme.hpp"
#include "kernels/schemes/line_row.hpp"

namespace khamsin {

/// The left side of one row. Entries beyond the first and the last row are not used.
using Band = std::array<double, 5>;

/// Of the rows from `first` up to `end`, which wrap round.
std::vector<Band> bands_of(const std::vector<SchemeRow>& rows, int first, int end);
std::vector<Band> transposed(const std::vector<Band>& bands);

/// Crout's factors. `weight[0]` is left holding one over the pivot.
std::vector<LineRow> factorise(const std::vector<Band>& bands);
std::vector<double> solve_factorised(const std::vector<LineRow>& factors, std::vector<double> right);

/// The factors with their right sides, as a sweep takes them.
std::vector<LineRow> with_right_sides(std::vector<LineRow> factors, const std::vector<SchemeRow>& rows);

}  // namespace khamsin
