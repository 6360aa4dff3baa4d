// The distance from any position to the nearest wall, for the case's formulas.
#pragma once

#include "grids/geometry/polyline.hpp"
#include "grids/walls/wall_mesh.hpp"

namespace khamsin {

class WallDistance {
 public:
  /// A wall side from its point `first` to that `last`.
  struct Part {
    WallSide wall;
    int first, last;
  };

  /// To these parts, where the domain has them now, and to these ends. What another block has opened, as over
  /// a cavity, is left out.
  WallDistance(const Domain& domain, const std::vector<Part>& parts, EndWalls ends);

  double operator()(Vec3 position) const;

 private:
  void add_part(const Domain& domain, const Part& part);
  double distance_in_plane(Vec2 position) const;

  std::vector<Polyline> outlines_;
  Periodicity periodicity_;
  EndWalls ends_;
  // Points come in columns along the span, so the last search usually serves again.
  mutable Vec2 last_position_{NAN, NAN};
  mutable double last_distance_ = 0;
};

}  // namespace khamsin
