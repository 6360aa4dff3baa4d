// Arrays with a value at every point. One table of them sets what is allocated, what a checkpoint holds and
// what the memory estimate counts.
#pragma once

#include <map>

#include "grids/domain/domain.hpp"
#include "solver/base/archive.hpp"

namespace khamsin {

struct ArraySpec {
  std::string name;
  int variables;  ///< 0 if the case does not need it
  bool is_in_checkpoints = false;
};

using ArrayTable = std::vector<ArraySpec>;

/// The arrays of a table, on this rank's patch of each block.
class BlockArrays {
 public:
  BlockArrays(const Domain& domain, int rank, ArrayTable table);

  /// For each block. They are empty where the rank has no patch.
  const std::vector<FieldsView>& operator[](const std::string& name) const { return views_.at(name); }
  /// The rank's points among the block's, with `depth` values in each column.
  Slab slab(int block, Index depth) const;
  /// The entries are named gas/BLOCK/NAME, and have no halos.
  void save_or_load(Archive& archive);

 private:
  const Domain& domain_;
  int rank_;
  ArrayTable table_;
  std::vector<Fields> memory_;
  std::map<std::string, std::vector<FieldsView>> views_;
};

}  // namespace khamsin
