// A patch's `SpacingRatios`, on the device.
#pragma once

#include "solver/flow/equations/effective_spacings.hpp"

namespace khamsin {

struct RatiosView {
  static constexpr int column_entries = 4, span_entries = 2;
  FieldsView of_columns, along_span;
  double caution = 0;

  KH_INLINE SpacingRatios at(Point point) const {
    return {{of_columns(0, point.column), of_columns(1, point.column), along_span(0, point.k)},
            {of_columns(2, point.column), of_columns(3, point.column), along_span(1, point.k)},
            caution};
  }
};

class PatchRatios {
 public:
  explicit PatchRatios(const Layout& layout);

  void set(const Patch& grid, const EffectiveSpacings& spacings, SmoothingLengths lengths);
  const RatiosView& view() const { return view_; }

 private:
  DeviceBuffer<double> of_columns_, along_span_;
  RatiosView view_;
};

}  // namespace khamsin
