// Finds a real position in the grids, without a guess.
#pragma once

#include <optional>

#include "grids/geometry/block.hpp"
#include "grids/geometry/span.hpp"
#include "grids/warp/warp.hpp"

namespace khamsin {

class WarpInverse {
 public:
  WarpInverse(Warp warp, const std::vector<Block>& blocks, const Span& span);

  /// In an annulus the result may lie in any passage. It is empty if the warp takes no place near the grids
  /// there.
  std::optional<WarpedPoint> operator()(Vec3 position, double time) const;

 private:
  Warp warp_;
  std::vector<WarpedPoint> starts_;
  Vec2 heights_;  ///< between which the span has its ends
  double size_ = 0;
};

}  // namespace khamsin
