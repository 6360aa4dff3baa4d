// The flux of gas through the plane of a release.
#pragma once

#include "grids/sampling/probes.hpp"
#include "kernels/math/random.hpp"
#include "kernels/mpi/communicator.hpp"
#include "particles/groups/settings.hpp"

namespace khamsin {

/// The plane in even cells, with the layers counted fastest. They lie along the span or, on a plane across
/// that, along y. Areas are those in the grids, and speeds are flows over those areas.
struct InletView {
  DeviceView<const double>
      flow_before;  ///< each cell, with the whole after the last. Empty for an even release
  int axis = 0, across = 1, layers = 1;
  double cell_area = 0, area_in_gas = 0;

  struct Draw {
    Vec3 fractions;  ///< of the region's sides
    double speed;    ///< of the gas through its cell
  };

  KH_INLINE double flow() const { return flow_before[flow_before.size - 1]; }

  /// In proportion to the cells' flows. The position is continuous in them, so that round-off hardly moves
  /// it.
  KH_INLINE Draw draw(Random& random) const {
    const double drawn = random.uniform() * flow();
    int low = 0;
    for (int high = across * layers; high - low > 1;) {
      const int middle = (low + high) / 2;
      (flow_before[middle] <= drawn ? low : high) = middle;
    }
    const double of_cell = flow_before[low + 1] - flow_before[low];
    const int column = low / layers;
    const double along = (column + (drawn - flow_before[low]) / of_cell) / across;
    return {fractions(along, (low % layers + random.uniform()) / layers), of_cell / cell_area};
  }
  KH_INLINE Vec3 fractions(double along, double in_layers) const {
    return {along, axis == 2 ? in_layers : along, in_layers};
  }
};

class Inlet {
 public:
  Inlet(const Domain& domain, const Release& release);

  /// Gas counts whichever way it crosses. Where none does, the release is even. Collective.
  InletView measure(DeviceDomain& grids, const FieldSampler& primitives, const Communicator& ranks);

 private:
  InletView view_;
  bool follows_flux_;
  ProbeSet probes_;
  std::vector<Vec3>
      faces_;  ///< the real normal of each cell, as long as its real area over that in the grids
  DeviceBuffer<double> flow_before_;
};

}  // namespace khamsin
