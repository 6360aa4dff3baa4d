// Where each group hits, fouls and wears each wall: sums over time in the cells of the walls' sheets.
#pragma once

#include <set>

#include "particles/physics/wall_laws.hpp"
#include "solver/base/archive.hpp"
#include "solver/case.hpp"
#include "solver/output/files/files.hpp"
#include "solver/output/walls/dust_exposure.hpp"
#include "solver/output/walls/wall_sheets.hpp"

namespace khamsin {

class WallMaps {
 public:
  /// Only the root holds the sums, adds to them and writes them.
  WallMaps(const Case& setup, const Domain& domain, bool is_root);

  /// Returns the mass that it wore off, over its own. `earlier_dust` is as `DustExposure` gives it.
  double add(const Impact& impact, double earlier_dust);
  /// There is one for each erosion law that has been used beyond its range.
  const std::set<std::string>& warnings() const { return warnings_; }
  /// Names the first hit for which an erosion law had no value, or is empty.
  const std::string& fault() const { return fault_; }
  void write(const Path& folder, double time, std::vector<Exposure> exposures);
  /// From when hits count towards the rate in a steady stream of dust. It is the statistics' start, as far as
  /// a resumed run can keep to that.
  double rate_start() const { return rate_start_; }
  /// Of each wall, on the root.
  std::vector<double> areas() const;
  /// Loading also settles the `rate_start`.
  void save_or_load(Archive& archive, double time);
  /// After loading a checkpoint of format 2, whose rates are those of the parcels' own masses.
  void convert_rates(const std::vector<double>& earlier_dust);

 private:
  enum Sum { hits, speed, angle, impact_mass, deposited_mass, eroded_mass, sums_per_bin };
  /// The rate's sums are laid out like the above: for each `RateWindow` the mass that the real dust has
  /// eroded, and the sum of the squares of its terms.
  static int rate_sum(RateWindow window) { return 2 * static_cast<int>(window); }

  bool has_rates() const;
  Index first_sum(int group, int sheet, Index cell) const {
    return (group * first_bin_.back() + first_bin_[sheet] + cell) * sums_per_bin;
  }
  Index first_sum(const Impact& impact) const;
  std::vector<std::string> map_columns(int group, std::vector<std::string> leading = {}) const;
  /// The rate at which the wall recedes, in mm per hour, and its standard error.
  std::array<double, 2> recession(int group, int sheet, Index first_cell, Index cells, double area) const;
  /// The values of `map_columns` for this many cells together.
  std::vector<double> map_row(int group, int sheet, Index first_cell, Index cells) const;
  /// The cells that have an area of their own, or a hit.
  std::vector<Index> shown_cells(int sheet) const;
  std::string table_of_side(int group, int sheet) const;
  std::string table_of_end(int group, int wall) const;
  /// Returns its XDMF grid.
  std::string write_sheet(int sheet, Hdf5File& file) const;

  const Case& setup_;
  const Domain& domain_;
  std::vector<std::string> names_;  ///< of the walls
  std::vector<WallSheet> sheets_;
  double rate_start_;
  std::vector<Index> first_bin_{0};  ///< of each sheet
  std::vector<double> sums_, rate_sums_;
  std::vector<Exposure> exposures_;
  std::set<std::string> warnings_;
  std::string fault_;
};

}  // namespace khamsin
