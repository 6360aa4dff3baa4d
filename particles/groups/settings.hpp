// The particles as a case describes them.
#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "kernels/formulas/expression.hpp"
#include "particles/groups/seed_list.hpp"
#include "particles/groups/size_distribution.hpp"
#include "particles/physics/forces.hpp"
#include "particles/physics/hard_spheres.hpp"
#include "particles/physics/wall_laws.hpp"

namespace khamsin {

/// What a particle starts with. Where a flag says so, it takes the gas's value.
struct StartingState {
  bool fluid_velocity = true, fluid_spin = true, fluid_temperature = true;
  Vec3 velocity, spin;
  double temperature = 1;
};

struct Release {
  std::string where;  ///< in the case file, for messages
  SeedList seeds;     ///< or, if there are none, random positions in the region
  Vec3 region_low, region_high;
  Index count = 0;
  double start = 0, interval = 0;  ///< between particles; 0 releases all at once
  StartingState state;
  int axis = -1;                  ///< across which the region is a plane, if it is one
  bool follows_flux = false;      ///< on a plane: in proportion to the gas's flux through it
  double largest_size_ratio = 0;  ///< in a warp: no `WarpedPoint::size_ratio` in the region is above it

  Vec3 region_size() const { return region_high - region_low; }
  /// Of a plane, in the grids. One without depth stands for the whole span.
  double area(double span) const {
    const Vec3 size = region_size();
    return axis == 2 ? size.x * size.y : (size.x + size.y) * (size.z > 0 ? size.z : span);
  }
  /// The time for which each particle stands. It is nominal if all start at once.
  double time_per_particle() const { return interval > 0 ? interval : 1; }
};

struct WallSettings {
  WallSurface surface;
  /// Coefficients at evenly spaced impact angles from grazing to head-on; one entry is a constant.
  std::vector<double> normal_restitution{1.0}, tangential_restitution{1.0};
  std::vector<Instruction> stick = {}, wall_temperature = {};  ///< as `WallLaw` has them
};

/// The real particles that a parcel stands for.
struct ParcelWeight {
  double mean = 1;
  double at_diameter =
      0;  ///< 0 if all parcels have the mean. Otherwise they all have the mass that this one has

  KH_INLINE double operator()(double diameter) const {
    return at_diameter > 0 ? mean * square(at_diameter / diameter) * (at_diameter / diameter) : mean;
  }
};

/// How a wall slides along itself.
struct WallMotion {
  std::function<Vec3(Vec3)> velocity;  ///< by position; empty for a wall at rest
  bool varies_along_span = false;
  std::vector<Expression> in_time;  ///< the same for the device, if it may need them
};

/// Some of a group's particles.
struct IdSelection {
  std::vector<Index> ids = {};  ///< ascending
  Index every = 0;              ///< or else the multiples of this

  bool is_empty() const { return ids.empty() && every == 0; }
};

struct GroupSettings {
  std::string name, where;
  ParticleModel model;
  SizeDistribution sizes;
  std::optional<SizeDistribution>
      sizes_by_number;  ///< as releases before format 3 drew them, where that differs
  ParcelWeight weight;
  double concentration = 0;  ///< the real dust's mass per volume of gas, where it is released; 0 if not given
  std::vector<Release> releases;
  std::vector<WallSettings> walls;  ///< in the order of `wall_names`
  /// These cover all released particles, whether drawn from `sizes` or given by seeds.
  double smallest_diameter = 0, largest_diameter = 0, mean_diameter = 0;
  bool reinjects = false;
  bool unwraps = false;  ///< whether it keeps positions that go on across periodic sides

  /// Whether all of it enters through one plane, which then has its whole flux.
  bool is_stream() const {
    return releases.size() == 1 && releases.front().axis >= 0 && !reinjects && !model.tracer;
  }
  double mean_parcel_mass() const { return weight.mean * model.mass(mean_diameter); }
};

enum class Integrator { exponential, verlet };

struct ParticleSettings {
  bool two_way = false;
  int stencil = 4;  ///< interpolation points each way: 2, 4 or 5
  Integrator integrator = Integrator::exponential;
  Vec3 gravity;
  Index seed = 1;
  int sort_every = 50;  ///< steps; 0 sorts only to reclaim the slots of particles that are gone
  std::vector<GroupSettings> groups;
  std::vector<WallMotion> wall_motions;  ///< in the order of `wall_names`
  std::optional<ContactLaw> collisions;
  GasProperties medium;  ///< whose viscosity and speed of sound the laws see: the flow's, or real air's
  double real_rarefaction = 0;  ///< real air's mean free path over the medium's; 0 in a case without scales
};

}  // namespace khamsin
