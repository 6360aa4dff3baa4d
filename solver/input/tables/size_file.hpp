// Size distributions, as particle sizers, sieve analyses and data sheets give them.
#pragma once

#include <optional>
#include <string>

#include "particles/groups/size_distribution.hpp"

namespace khamsin {

struct SizeTable {
  std::vector<Quantile> rows;  ///< rising, to a fraction of 1, with the diameters as the file has them
  std::string unit;            ///< of the diameters; empty if the file names none
  SizeBasis basis = SizeBasis::mass;
  std::string unit_in_remarks;  ///< that the lines above the table give for sizes
};

/// What a case says of its file. What it leaves open is found.
struct SizeChoices {
  std::vector<int> columns;  ///< of the diameter and the share, from 0
  std::optional<SizeBasis> basis;
  std::string shares;  ///< as the key of that name
  int line = 0;        ///< of the table, from 1
};

SizeTable parse_size_table(std::string_view bytes, const std::string& file_name, const SizeChoices& choices,
                           std::vector<std::string>& notes);

}  // namespace khamsin
