// Where each group hits, fouls and wears each wall: sums over time in the cells of the walls' sheets.
#pragma once

#include "particles/physics/wall_laws.hpp"
#include "solver/archive.hpp"
#include "solver/case.hpp"
#include "solver/output/files.hpp"
#include "solver/output/wall_sheets.hpp"

namespace khamsin {

class WallMaps {
 public:
  WallMaps(const Case& setup, const Domain& domain);

  void add(const Impact& impact);
  /// Names the first hit for which an erosion law had no value, or is empty.
  const std::string& fault() const { return fault_; }
  /// On one rank.
  void write(const Path& folder, double time) const;
  void save_or_load(Archive& archive) { archive.list("output/wall_maps", sums_); }

 private:
  enum Sum { hits, speed, angle, impact_mass, deposited_mass, eroded_mass, sums_per_bin };

  Index first_sum(int group, int sheet, Index cell) const {
    return (group * first_bin_.back() + first_bin_[sheet] + cell) * sums_per_bin;
  }
  Index first_sum(const Impact& impact) const;
  /// The values of `map_columns` for this many cells together.
  std::vector<double> map_row(int group, int sheet, Index first_cell, Index cells) const;
  /// Those with an area of their own, or a hit.
  std::vector<Index> shown_cells(int sheet) const;
  std::string table_of_side(int group, int sheet) const;
  std::string table_of_end(int group, int wall) const;
  /// Returns its XDMF grid.
  std::string write_sheet(int sheet, Hdf5File& file) const;

  const Case& setup_;
  const Domain& domain_;
  std::vector<std::string> names_;  ///< of the walls
  std::vector<WallSheet> sheets_;
  std::vector<Index> first_bin_{0};  ///< of each sheet
  std::vector<double> sums_;
  std::string fault_;
};

}  // namespace khamsin
