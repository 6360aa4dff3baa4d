// One smooth block cannot go round a corner, so each is replaced by an arc.
#pragma once

#include "grids/generate/profile_features.hpp"

namespace khamsin {

struct Rounding {
  Vec2 corner;
  double cut_back = 0;
  double thickening = 0;  ///< added to each side of an edge too thin to hold the arc
  bool has_failed = false;
};

/// Rounds the corners of `samples`, which are `spacing` apart, and cuts none back by more than about twice
/// the radius. It stops after a corner that fails.
std::vector<Rounding> round_corners(const ClosedPolygon& given, const ProfileFeatures& features,
                                    double radius, double spacing, ClosedPolygon& samples);

}  // namespace khamsin
