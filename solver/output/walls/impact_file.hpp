// impacts.h5, which grows in time that is in proportion to the hits, and is never seen half done.
//
// New hits wait in a nameless file, so that they take no memory. They are then added to a draft, which takes
// the file's place. The file that it replaces is kept as the next draft, one batch of hits behind.
#pragma once

#include <memory>

#include "solver/output/files/hdf5_file.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

struct ImpactRecord : Impact {
  double erosion;
};

/// Only the root adds and writes.
class ImpactFile {
 public:
  ImpactFile(Simulation& simulation, const Path& folder);
  ~ImpactFile();
  ImpactFile(const ImpactFile&) = delete;
  ImpactFile& operator=(const ImpactFile&) = delete;

  /// In order of time.
  void add(const std::vector<ImpactRecord>& records);
  void write();
  /// Loading cuts off the hits after the checkpoint.
  void save_or_load(Archive& archive);

 private:
  struct Batch {
    std::unique_ptr<RawFile> file;
    Index hits = 0;
    std::vector<double> rows_before;  ///< of each group
  };

  /// Returns each group's rows after it.
  std::vector<double> append(const Batch& batch, Hdf5File& file) const;
  Index append_group(int group, Index kept, const std::vector<ImpactRecord>& hits, Hdf5File& file) const;
  void resume();
  /// Calls visit(first row, ids) for portions of the group's hits before the checkpoint.
  template <class Visit>
  void for_earlier_ids(const Hdf5File& file, int group, const Visit& visit) const;
  void count_earlier_bounces(int group);

  Simulation& simulation_;
  Path path_, spare_;
  Batch waiting_;
  std::optional<Batch> missing_in_spare_;  ///< if there is a spare
};

}  // namespace khamsin
