// Overset assembly: which points each block solves, and where its fringes get their values.
#pragma once

#include "grids/geometry/role.hpp"
#include "grids/overset/donors.hpp"

namespace khamsin {

/// How the blocks are joined during one leg of their motion. It never changes once a domain has adopted it.
struct Assembly {
  TimeWindow leg;  ///< in which the fringes have their donors in the same blocks
  std::vector<std::vector<Role>> roles;
  std::vector<Fringe> fringes;
  std::shared_ptr<const MappingTable> table;
  bool has_buried_points = false;  ///< behind a later block's open side
  /// Points that were holes in the assembly before and are now solved, with donors by the earlier roles.
  std::vector<Fringe> uncovered;

  // `Domain::adopt` numbers the assemblies. Whatever is derived from one is cached under one of these.
  Index version = 0;
  Index epoch = 0;                    ///< the version in which the table last changed
  std::vector<Index> roles_versions;  ///< for each block, the version in which its roles last changed
};

/// The version that a cache holds.
class CachedVersion {
 public:
  explicit CachedVersion(Index version = -1) : version_(version) {}
  /// Returns whether that is a change, in which case the caller must rebuild the cache.
  bool change_to(Index version) { return std::exchange(version_, version) != version; }

 private:
  Index version_;
};

/// The roles hold throughout the window. The composite grid is left placed for the window's middle. Throws if
/// a fringe point has no donors. Adds to `overlaps` the points behind later blocks' walls.
Assembly assemble_overset(const std::vector<Block>& unmoved, CompositeGrid& composite,
                          const TimeWindow& window, Overlaps& overlaps);

}  // namespace khamsin
