// The window of time over which the real dust's erosion becomes a rate.
#pragma once

#include "solver/simulation.hpp"

namespace khamsin {

/// Which hits count. The start is the statistics'.
enum class RateWindow {
  whole_run,
  hits_since_start,      ///< while the release goes on
  released_since_start,  ///< once it has ended
};

struct Exposure {
  RateWindow window = RateWindow::whole_run;
  double hours = 0;  ///< for which dust has entered within the window
  double flux = 0;   ///< the parcels' mass that the free stream has carried through a unit area across it
  double in_flight =
      0;  ///< the fraction of that by which more is now on its way to the walls, or less if negative
};

/// For the groups that are streams. Every method is collective.
class DustExposure {
 public:
  explicit DustExposure(Simulation& simulation)
      : simulation_(simulation), starts_(simulation.groups()), earlier_dust_(simulation.groups()) {}

  /// After each step.
  void note_start(double rate_start);
  Exposure of(int group) const;
  /// For each group: the real dust per unit of mass of a parcel that was released before format 3.
  const std::vector<double>& earlier_dust() const { return earlier_dust_; }
  void save_or_load(Archive& archive, double rate_start);

 private:
  /// A group's parcels at the rate's start. Both are -1 before that.
  struct CountsAtStart {
    Index released = -1, alive = -1;
  };

  /// The parcels in the gas that have not yet passed the last wall.
  Index on_their_way(int group) const;
  /// Of the release's plane, as the stream sees it.
  double facing_area(const Release& release) const;
  void load_format_2(Archive& archive, int group, double rate_start);

  Simulation& simulation_;
  std::vector<CountsAtStart> starts_;
  std::vector<double> earlier_dust_;
};

}  // namespace khamsin
