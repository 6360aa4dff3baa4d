#pragma once

#include <string>
#include <vector>

#include "solver/input/tree/entry.hpp"

namespace khamsin {

/// Whether two entries say the same, however their numbers are written.
bool is_same(const Entry& a, const Entry& b);

struct ChangedSetting {
  std::string path;           ///< as --set takes it
  std::string before, after;  ///< "nothing" where the key is absent
};

/// Between two cases with their defaults filled in, as `Case::text` has them. `origin` names the earlier
/// one's file.
std::vector<ChangedSetting> find_changed_settings(const std::string& before, const std::string& after,
                                                  const std::string& origin);

}  // namespace khamsin
