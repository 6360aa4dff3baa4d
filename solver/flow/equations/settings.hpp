// The gas as a case describes it.
#pragma once

#include <functional>
#include <limits>
#include <optional>

#include "grids/patches/patch.hpp"
#include "kernels/formulas/expression.hpp"
#include "kernels/gas/gas_properties.hpp"
#include "solver/flow/equations/initial_state.hpp"

namespace khamsin {

enum class BoundaryType { none, wall, slip, inflow, total_inflow, outflow, farfield };

/// What a boundary point holds the gas to. Each type uses its own part. A total inflow has the
/// total temperature and pressure, and in place of the velocity a unit vector, or zero for its own normal.
struct BoundaryValues {
  Vec3 velocity;
  double temperature = 1, pressure = 0;
};

struct InflowTurbulence {
  double intensity = 0;  ///< r.m.s. of each component, over the mean speed
  Vec3 lengths;          ///< integral scales: with the stream, along the side, along the span
  Index seed = 1;
};

/// What an outflow steers its pressure to hold.
struct OperatingTarget {
  enum class Quantity { mass_flow, inlet_mach };
  Quantity quantity;
  double value;
  bool has_first_pressure;  ///< or else it starts from that of the gas
  double mean_from;         ///< the time from which the result is judged
  std::string where;
  int exit;  ///< outflows that have the same number are steered together, as where blocks overlap

  const char* name() const { return quantity == Quantity::mass_flow ? "mass_flow" : "inlet_mach"; }
};

struct BoundarySettings {
  BoundaryType type = BoundaryType::none;
  std::function<BoundaryValues(Vec3, double time)> values;  ///< on the host; it throws where they are bad
  std::vector<Expression> in_time;                          ///< the same for the device, if it may need them
  bool adiabatic = false;
  bool does_work = false;             ///< a wall that slides or blows
  bool gives_radial_profile = false;  ///< an outflow whose pressure is a formula of the height
  double sponge = 0;                  ///< its length
  double relaxation = 0.5;  ///< of a pressure or a velocity that is held in the mean, per time that sound
                            ///< takes to cross the block
  std::optional<InflowTurbulence> turbulence;
  std::optional<OperatingTarget> target;
  IndexRange points{0, std::numeric_limits<int>::max()};  ///< along the side, of which it may be a part

  bool is_inlet() const {
    return type == BoundaryType::inflow || type == BoundaryType::total_inflow ||
           type == BoundaryType::farfield;
  }
  bool is_isothermal() const { return type == BoundaryType::wall && !adiabatic; }
  /// Whether the speed at which its eddies come in has to be measured.
  bool has_eddies_of_unknown_speed() const {
    return turbulence && (type == BoundaryType::total_inflow || !in_time.empty());
  }
};

/// The boundaries of a side's parts, in their order along it. A side without any has one of the type `none`.
struct SideSettings {
  std::vector<BoundarySettings> parts{1};

  /// At an index along the side.
  const BoundarySettings& at(int along) const {
    return *std::ranges::find_if(parts,
                                 [=](const BoundarySettings& part) { return along < part.points.end; });
  }
  int count(BoundaryType type) const {
    return static_cast<int>(std::ranges::count(parts, type, &BoundarySettings::type));
  }
  bool is_all(BoundaryType type) const { return count(type) == count_of(parts); }
  /// Its length. A side with parts has none.
  double sponge() const { return parts.front().sponge; }
};

/// Before a run, formulas of t are tried at the ends of this many equal parts of it.
inline constexpr int tried_times = 61;

/// Sources per volume.
struct Forcing {
  Vec3 force;
  double heat = 0;
};

/// No cell counts as thinner than the first for sound, or than the second for anything. 0 is none.
struct SmoothingLengths {
  double sound = 0, viscous = 0;
  bool operator==(const SmoothingLengths&) const = default;
};

struct SmoothingSettings {
  bool is_automatic = false;
  SmoothingLengths lengths;   ///< of all blocks, unless they are automatic
  bool starts_gently = true;  ///< which a fixed step cannot

  bool is_wanted() const { return is_automatic || lengths != SmoothingLengths{}; }
};

/// In mixed precision the derivatives, the fluxes and the rate are single, and all else is double.
enum class Precision { full, mixed };

struct FlowSettings {
  GasProperties gas;
  InitialState initial;
  bool frozen = false, shocks = false;
  std::array<Expression, 3> uniform_force;            ///< of the time alone
  std::function<Forcing(Vec3, double time)> forcing;  ///< empty unless it varies in space or heats
  std::vector<Expression> forcing_in_time;            ///< the same for the device, if it may need them
  std::optional<double> bulk_velocity;
  RotatingFrame frame;
  std::array<double, 3> filter_cutoff{0.88, 0.88, 0.88};  ///< along i, j and k
  double filter_rate = 2;
  SmoothingSettings smoothing;
  Precision precision = Precision::full;
  std::vector<std::array<SideSettings, all_sides>> boundaries;  ///< of each block

  /// Calls visit(block, side, boundary) for every part of every side.
  template <class Visit>
  void for_each_boundary(const Visit& visit) const {
    for (int block = 0; block < count_of(boundaries); ++block) {
      for (int side = 0; side < all_sides; ++side) {
        for (const BoundarySettings& part : boundaries[block][side].parts) {
          if (part.type != BoundaryType::none) visit(block, side, part);
        }
      }
    }
  }
};

}  // namespace khamsin
