// The values of some fields at any location in this rank's cells.
#pragma once

#include <algorithm>

#include "grids/sampling/interpolator.hpp"

namespace khamsin {

/// The fields' halos must be filled, corners included.
struct FieldSampler {
  DeviceView<const FieldsView> of_blocks;

  /// `Count` variables from `first` on, interpolated from N points each way.
  template <int N, int Count>
  KH_INLINE Values<Count> sample(const Locator& locator, int block, Vec2 coordinates, double z,
                                 int first = 0) const {
    return interpolator<N>(locator, block, coordinates, z)
        .template interpolate<Count>(of_blocks[block].part(first, Count));
  }

  template <int N>
  KH_INLINE static Interpolator<N> interpolator(const Locator& locator, int block, Vec2 coordinates,
                                                double z) {
    return {locator.composite.components[block].shape, locator.patches[block], coordinates, locator.span, z};
  }
};

/// Keeps a sampler's list of fields on the device.
class SampledFields {
 public:
  /// A block's fields are empty where this rank has no patch of it.
  FieldSampler sampler(const std::vector<FieldsView>& of_blocks) {
    if (!std::ranges::equal(of_blocks, listed_, {}, &FieldsView::data, &FieldsView::data))
      on_device_ = DeviceBuffer(listed_ = of_blocks);
    return {on_device_.view()};
  }

 private:
  std::vector<FieldsView> listed_;
  DeviceBuffer<FieldsView> on_device_;
};

}  // namespace khamsin
