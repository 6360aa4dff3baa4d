#include "grids/warp/warp_inverse.hpp"

#include <algorithm>

namespace khamsin {

WarpInverse::WarpInverse(Warp warp, const std::vector<Block>& blocks, const Span& span)
    : warp_(std::move(warp)),
      heights_(span.is_periodic() ? Vec2{-HUGE_VAL, HUGE_VAL} : Vec2{0, span.length}) {
  constexpr int across = 6, along_span = 24;
  for (const Block& block : blocks) {
    for (int n = 0; n < across * across * along_span; ++n) {
      const Node node{(block.shape.points[0] - 1) * (n % across) / (across - 1),
                      (block.shape.points[1] - 1) * (n / across % across) / (across - 1)};
      const int layer = n / (across * across);
      const WarpedPoint start =
          warp_.at(in_space(block.position(node), (layer + 0.5) / along_span * span.length));
      if (!(start.slopes.determinant() > 0 && std::isfinite(norm(start.position)))) continue;
      starts_.push_back(start);
      size_ = std::max(size_, norm(start.position));
    }
  }
}

std::optional<WarpedPoint> WarpInverse::operator()(Vec3 position, double time) const {
  if (starts_.empty()) return {};
  const auto distance = [&](const WarpedPoint& start) {
    if (!warp_.is_annulus()) return norm(start.position - position);
    return norm(Vec2{start.position.x - position.x, start.radius - norm(Vec2{position.y, position.z})});
  };
  WarpedPoint found =
      warp_.view().locate(position, time, std::ranges::min_element(starts_, {}, distance)->grid);
  // Round-off must not put a position on an end beyond it.
  const double z = clamped(found.grid.z, heights_.x, heights_.y);
  if (std::abs(z - found.grid.z) < 1e-9 * (heights_.y - heights_.x)) found.grid.z = z;
  return norm(warp_.at(found.grid, time).position - position) < 1e-7 * size_ ? std::optional(found)
                                                                             : std::nullopt;
}

}  // namespace khamsin
