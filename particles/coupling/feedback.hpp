// Two-way coupling: what the particles gained in a step is taken from the gas around them.
#pragma once

#include "kernels/mpi/record_exchange.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// The change in a patch's momentum and energy per volume. It is summed in fixed point, so that the result
/// does not depend on the order of the particles, and so neither on threads, ranks nor restarts.
struct FeedbackField {
  static constexpr int variables = 4;
  static constexpr double units = 0x1p48;  ///< of one reference momentum, or one thermal energy at T = 1

  /// Rounding to fixed point holds below 2^51, and this leaves room for weights above 1. A sum takes 8,192 of
  /// these.
  static constexpr double largest_term = 0x1p50;
  DeviceView<Index> sums;                ///< four to a point
  DeviceView<const double> over_volume;  ///< of each column's thinnest point; 0 where they are not solved
  DeviceView<int> locks;                 ///< for each i
  double energy_unit = 1, over_energy_unit = 1;

  KH_INLINE Values<4> to_units(const MomentumEnergy& transfer) const {
    const Vec3 momentum = units * transfer.momentum;
    return {{momentum.x, momentum.y, momentum.z, units * over_energy_unit * transfer.energy}};
  }

  /// Reads a point's change and clears it.
  KH_INLINE MomentumEnergy take(Index index) const {
    double value[4];
    for (int n = 0; n < 4; ++n) {
      value[n] = static_cast<double>(sums[4 * index + n]) / units;
      sums[4 * index + n] = 0;
    }
    return {{value[0], value[1], value[2]}, value[3] * energy_unit};
  }
};

struct DiameterRange {
  double from = 0, below = HUGE_VAL;

  KH_INLINE bool contains(double diameter) const { return diameter >= from && diameter < below; }
};

/// A particle's transfer, and its position in one block. It travels to every rank that holds part of its
/// stencil.
struct FeedbackSource {
  double block;
  Vec2 coordinates;
  double z;
  MomentumEnergy transfer;
};

struct AddressedSource {
  FeedbackSource source;
  Index rank;
};

class Feedback {
 public:
  Feedback(const Domain& domain, const GasProperties& gas, int stencil, const Communicator& communicator);

  /// Spreads the transfers of the group's particles within the range, with the opposite sign, on every block
  /// that solves where they are; then clears them.
  void spread(const Locator& locator, const GroupContext& group, DiameterRange diameters,
              RecordExchange& record_exchange);
  /// Whether a particle on this rank has ever given a point more than the sums can take.
  bool has_overflowed() const { return download(overflows_.view())[0] > 0; }
  const FeedbackField& field(int block) const { return fields_[block]; }

 private:
  void update_volumes(int rank);

  const Domain& domain_;
  int stencil_;
  CachedVersion epoch_;
  std::vector<DeviceBuffer<Index>> sums_;
  std::vector<DeviceBuffer<double>> over_volumes_;
  std::vector<DeviceBuffer<int>> locks_;
  std::vector<FeedbackField> fields_;
  DeviceBuffer<FeedbackField> device_fields_;
  DeviceBuffer<double>
      thinnest_over_lengths_;  ///< the thinnest point's volume over each point's, on a bounded span
  DeviceBuffer<Index> overflows_{1};
  // What the `Outbox` shows.
  DeviceBuffer<AddressedSource> posted_;
  DeviceBuffer<Index> post_counts_;
  DeviceBuffer<bool> has_posted_;
};

}  // namespace khamsin
