// The rows of blades that a case's profiles take from designers' files, in the plane of their common annulus.
#pragma once

#include "grids/blades/blade_surface.hpp"
#include "solver/case.hpp"
#include "solver/input/tree/entry.hpp"

namespace khamsin {

class BladeRows {
 public:
  /// Needs the case's scales and span.
  BladeRows(const Entry& root, Case& setup);

  static bool names_blade(const Entry& profile);
  bool empty() const { return rows_.empty(); }
  const Entry& first_file() const { return (*rows_.front().profiles.front())["file"]; }
  const std::function<double(double)>& hub() const { return hub_; }
  const std::function<double(double)>& casing() const { return casing_; }
  int passages() const { return passages_; }

  /// The points round the middle section of this profile's blade.
  std::vector<Vec2> wall_of(const Entry& profile, int points) const;
  std::vector<RowTwist> twists(const std::vector<Block>& blocks) const;
  /// Tells how near the warped walls are to the files' points. Needs the case's warp.
  void report_fit(Case& setup) const;

 private:
  struct Row {
    std::vector<const Entry*> profiles;  ///< one for each blade in the first block's period
    int block;                           ///< of the first
    int blades = 0;
    std::vector<std::vector<Vec3>> sections;  ///< of the first, as `BladeSurface` takes them
    std::optional<BladeSurface> surface;
  };

  void read_row(Row& row, const Entry& annulus, Case& setup);
  double pitch(const Row& row) const { return period_ / count_of(row.profiles); }
  Vec2 reach_of_twist(const Row& row, const std::vector<Block>& blocks) const;

  std::vector<Row> rows_;
  std::function<double(double)> hub_, casing_;
  int passages_ = 0;
  double period_ = 0, span_ = 0;
};

}  // namespace khamsin
