// The newest two checkpoints of a folder. They depend on neither the rank count nor the back end.
#pragma once

#include <functional>

#include "solver/output/files/files.hpp"
#include "solver/simulation.hpp"

namespace khamsin {

inline constexpr int checkpoint_format_version = 3;

/// These take the last checkpoint of a finished run, whose grids may be others.
double time_of_last_checkpoint(const Path& folder);
/// Collective.
void read_last_checkpoint(const Path& folder, const Communicator& ranks,
                          const std::function<void(Archive&)>& load);

/// All calls are collective.
class Checkpoints {
 public:
  /// `save_or_load` hands all of the run's state to an archive, or takes it from one.
  Checkpoints(const Simulation& simulation, Path folder, std::function<void(Archive&)> save_or_load);

  void save();
  /// From the newest whole one, with a warning for each that is not. Returns false if the folder has none at
  /// all. Throws if all are damaged, or if the grid or the particles are not those of the checkpoint.
  bool load();
  /// The name of the last one saved or loaded.
  std::string newest() const { return newest_ < 0 ? "" : numbered_name("checkpoint", newest_); }

 private:
  void save_or_check_fingerprints(Archive& archive, const Path& file) const;

  const Simulation& simulation_;
  Path folder_;
  std::function<void(Archive&)> save_or_load_;
  Index newest_ = -1;
};

}  // namespace khamsin
