// Cumulative size distributions, as particle sizers and data sheets give them.
#pragma once

#include <string>

#include "particles/groups/size_distribution.hpp"

namespace khamsin {

struct SizeTable {
  std::vector<Quantile> rows;  ///< rising, to a fraction of 1, with the diameters as the file has them
  std::string unit;            ///< of the diameters; empty if the file names none
  SizeBasis basis = SizeBasis::mass;
};

/// `columns` are those of the diameter and the fraction, from 0. If it is empty, they are found.
SizeTable parse_size_table(std::string_view bytes, const std::string& file_name,
                           const std::vector<int>& columns, std::vector<std::string>& notes);

}  // namespace khamsin
