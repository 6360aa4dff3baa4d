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
  void set_exposures(std::vector<Exposure> exposures) { exposures_ = std::move(exposures); }
  // These need the exposures.
  void write(const Path& folder, double time);
  /// The cell of each wall that all groups together erode most.
  Figures peak_wear() const;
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
  /// What is summed over each `RateWindow`: the masses that the real dust erodes and deposits, and that of
  /// the parcels' first hits. These sums are laid out like the above, with a sum and a sum of squares for
  /// each window.
  enum Rate { eroded_dust, deposited_dust, first_hits, rates };
  static int rate_sum(RateWindow window) { return 2 * static_cast<int>(window); }

  void add_to_rate(Rate rate, Index first, const Impact& impact, double amount);
  /// A rate's sum over some cells, and its standard error, times `scale`.
  std::array<double, 2> rate_of(Rate rate, int group, int sheet, Index first_cell, Index cells,
                                double scale) const;
  Hit hit_of(const Impact& impact) const;
  bool has_efficiency(int group) const {
    return knows_deposits_ && setup_.particles.groups[group].is_stream();
  }
  bool has_rates() const;
  Index first_sum(int group, int sheet, Index cell) const {
    return (group * first_bin_.back() + first_bin_[sheet] + cell) * sums_per_bin;
  }
  Index first_sum(const Impact& impact) const;
  std::vector<std::string> map_columns(int group, std::vector<std::string> leading = {}) const;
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
  std::vector<double> sums_;
  std::array<std::vector<double>, rates> rate_sums_;
  bool knows_deposits_ = true;  ///< and first hits. Runs that earlier releases began do not
  std::vector<Exposure> exposures_;
  std::set<std::string> warnings_;
  std::string fault_;
};

}  // namespace khamsin
