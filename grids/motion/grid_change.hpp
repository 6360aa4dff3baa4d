#pragma once

#include "grids/overset/donors.hpp"

namespace khamsin {

/// What is new in a leg of the blocks' motion, besides the fringes.
struct GridChange {
  std::vector<bool> has_new_roles;  ///< of each block
  /// The points that have left a hole and are solved at once, with donors by the earlier roles.
  std::vector<Fringe> uncovered;
  bool begins_epoch = false;
};

}  // namespace khamsin
