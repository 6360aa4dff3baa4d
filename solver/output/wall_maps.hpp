// Where each group hits, fouls and wears each wall: sums over time and the span, between neighbouring wall
// points.
#pragma once

#include "grids/geometry/wall_mesh.hpp"
#include "particles/physics/wall_laws.hpp"
#include "solver/archive.hpp"
#include "solver/case.hpp"
#include "solver/output/files.hpp"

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

  Index first_sum(int group, int wall, int bin) const {
    return (Index{group} * first_bin_.back() + first_bin_[wall] + bin) * sums_per_bin;
  }
  int bins(int wall) const { return first_bin_[wall + 1] - first_bin_[wall]; }
  std::vector<std::vector<double>> table(int group, int wall) const;

  const Case& setup_;
  const Domain& domain_;
  std::vector<WallSide> walls_;
  std::vector<int> first_bin_{0};
  std::vector<double> sums_;
  std::string fault_;
};

}  // namespace khamsin
