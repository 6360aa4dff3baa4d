// Sums of a group's velocity moments in each cell, and along the whole of a periodic span.
#pragma once

#include "kernels/math/pairs.hpp"
#include "kernels/mpi/record_exchange.hpp"
#include "particles/tracking/environment.hpp"

namespace khamsin {

/// A sum of integers, which does not depend on the order of its terms. Each term is rounded to 2e-13.
struct FixedPointSum {
  static constexpr int fraction_bits = 42;
  static constexpr double fractions = Index{1} << fraction_bits;

  Index whole, fraction;

  /// Makes room for another 4e6 terms, however they fall.
  KH_INLINE void carry() {
    whole += fraction >> fraction_bits;
    fraction &= (Index{1} << fraction_bits) - 1;
  }
};

struct ParticleMoment {
  static constexpr int number = 0, velocity = 1, products = 4, count = 10;
};

/// On this rank's cells. A particle counts in every block that covers it, with its velocity resolved along
/// that block's axes.
class ParticleMoments {
 public:
  ParticleMoments(const Domain& domain, int rank);

  /// `velocities` are the particles' own, or their slip. Collective.
  void add(const Locator& locator, const ParticlesView& particles, FieldsView velocities, double weight,
           RecordExchange& exchange);
  /// A (ni, nj, `Span::distinct_planes`, ParticleMoment::count) array.
  DeviceView<FixedPointSum> of_block(int block) {
    return sums_.view().part(starts_[block], starts_[block + 1] - starts_[block]);
  }

 private:
  std::vector<Index> starts_{0};
  DeviceBuffer<Index> starts_on_device_, foreign_;
  DeviceBuffer<FixedPointSum> sums_;
};

}  // namespace khamsin
