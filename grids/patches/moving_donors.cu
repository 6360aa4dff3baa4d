#include "grids/patches/moving_donors.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct FindDonors : DonorUpdate {
  Index size() const { return searches.size; }

  /// It starts from the leg's guess, not from the last result, so that a restart finds the same bits.
  KH_INLINE void operator()(Index n) const {
    const MovingDonors& search = searches[n];
    const Shape& shape = composite.components[donor_block].shape;
    const Vec2 position = of_donors.to_own(of_fringes.to_absolute(search.position) + search.shift);
    const Vec2 coordinates =
        unwrapped(shape,
                  locate_in_own_frame<4>(composite, {donor_block, position, search.guess}, search_tolerance)
                      .location.coordinates,
                  search.guess);
    KH_UNROLL
    for (int axis = 0; axis < 2; ++axis) {
      const int first = clamped(first_donor_at(shape, axis, coordinates[axis] + search.off_centre[axis]),
                                search.first[axis], search.latest_first[axis]);
      const Weights<4> weights = lagrange_weights<4>(coordinates[axis] - first);
      KH_UNROLL
      for (int donor = 0; donor < 4; ++donor) {
        const int index = wrapped(first + donor, shape.points[axis]) - first_node[axis],
                  held = clamped(index, 0, layout.extent(axis) - 1);
        stencils[n].offsets[axis][donor] = (held + layout.halo(axis)) * (axis == 0 ? layout.pitch() : 1);
        stencils[n].weights[axis][donor] = held == index ? weights[donor] : 0.0;
      }
    }
  }
};

}  // namespace

void update_donors(const std::vector<DonorUpdate>& updates) {
  std::vector<FindDonors> bodies;
  for (const DonorUpdate& update : updates) {
    if (update.searches.size > 0) bodies.push_back({update});
  }
  for_each_joined(bodies);
}

}  // namespace khamsin
