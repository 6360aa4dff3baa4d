// Everything that a case file says, in the solver's own terms.
#pragma once

#include <filesystem>
#include <map>

#include "kernels/gas/scales.hpp"
#include "particles/groups/settings.hpp"
#include "solver/flow/equations/settings.hpp"

namespace khamsin {

struct TimeSettings {
  double end = 0;
  double cfl = 0.9;
  double step = 0;  ///< fixed; 0 follows the CFL number
  std::optional<double> min_step;
  int max_substeps = 32;
  double start = 0;  ///< later for a worn shape
};

/// Intervals are in simulated time. An infinite one writes the first and the last state alone.
struct OutputSettings {
  double fields_every = HUGE_VAL, particles_every = HUGE_VAL, history_every = HUGE_VAL,
         checkpoint_every = HUGE_VAL;
  double checkpoint_minutes = HUGE_VAL;  ///< by the wall clock
  bool vorticity = false, q_criterion = false;
  std::array<int, 3> stride{1, 1, 1};
  std::optional<int> plane;
  bool impact_records = true;

  struct Probe {
    std::string name, where;
    Vec3 position;
  };
  std::vector<Probe> probes;
  double probes_every = 0;

  struct Slice {
    std::string name, where;
    int axis;
    double place, every;
  };
  std::vector<Slice> slices;

  bool gas_velocity = false, acceleration = false;  ///< in the particles' snapshots
  std::vector<IdSelection> tracked;                 ///< of each group
  double trajectories_every = HUGE_VAL;
};

struct StatisticsSettings {
  double start = 0, every = 0;
  /// The block whose wall-normal profiles are wanted.
  std::optional<int> profile_block;

  bool budgets = false, slip = false;
  struct Spectra {
    std::vector<Vec2> stations;
    bool
        are_planes;  ///< which reach from the stations through a period along x, or else lines along the span
    std::string where;
  };
  std::optional<Spectra> spectra;

  struct Plane {
    std::string name, where;
    double x;
  };
  std::vector<Plane> planes;
  struct Cascade {
    int inlet, exit;  ///< among the planes
  };
  std::optional<Cascade> cascade;
  struct Phases {
    double period;
    int count;
    std::string where;
  };
  std::optional<Phases> phases;
};

/// What the laws of wear and sticking know of a hit.
struct Hit {
  double speed, angle, diameter;
  double temperature = 0, wall_temperature = 0;
};

struct ErosionLaw {
  /// Mass worn off the wall per mass that hits it. Empty if there is no wear.
  std::function<double(const Hit&)> wear;
  double wall_density = 0;  ///< 0 if it is not known
  /// The range in which the law has been fitted, and the warning for a hit beyond it.
  double fastest = HUGE_VAL, smallest = 0, largest = HUGE_VAL;
  std::string beyond_range = {};
  double deposit_density = 0;
  std::optional<Expression> wall_temperature = {};  ///< if the law uses it
};

/// The walls' changes of shape. Each shape has a run of its own.
struct WearSettings {
  double hours, settle, sample;
  int updates;
  std::vector<int> bodies;  ///< the blocks whose inner walls change
  std::string where;
};

/// How to read another run's files. The case's reader is handed these, so that it need not know their format.
/// `where` is where the case names the file.
struct EarlierRunReaders {
  std::function<void(const std::filesystem::path&, const std::string& where, const Domain&, const Region&,
                     RegionState&)>
      interpolate_gas;
  std::function<std::vector<Seed>(const std::filesystem::path&, const std::string& group,
                                  const std::string& where)>
      read_particles;
  const Communicator* ranks = nullptr;  ///< that read the case together. Their root holds the seeds of files
};

struct Case {
  std::string name;
  std::string text;                                 ///< as run, with the defaults filled in
  std::map<std::string, std::string> file_digests;  ///< of the files that it reads, by their keys' paths
  std::vector<std::string> notes;                   ///< what the reader did that the user should know of
  std::vector<std::string> warnings;  ///< about settings that cannot act as they were probably meant to
  Scales scales;
  std::vector<Block> blocks;
  Span span;
  Warp warp;
  Surroundings surroundings;  ///< it has the walls' distance only if a formula asks for that
  FlowSettings flow;
  std::filesystem::path start_from;  ///< empty unless `flow.initial` reads an earlier run
  ParticleSettings particles;
  std::vector<std::vector<ErosionLaw>> erosion;  ///< for each group and wall
  TimeSettings time;
  OutputSettings output;
  std::optional<StatisticsSettings> statistics;
  std::optional<WearSettings> wear;
  std::optional<bool> gpu_aware_mpi;
};

inline std::vector<std::string> group_names(const Case& setup) {
  std::vector<std::string> names;
  names.reserve(setup.particles.groups.size());
  for (const GroupSettings& group : setup.particles.groups) names.push_back(group.name);
  return names;
}

/// Whether a group can wear a wall, or stick to it.
inline bool changes_wall(const Case& setup, int group, int wall) {
  const WallSurface& surface = setup.particles.groups[group].walls[wall].surface;
  return setup.erosion[group][wall].wear || surface.holds_slow_particles() || surface.sticks_by_chance;
}

}  // namespace khamsin
