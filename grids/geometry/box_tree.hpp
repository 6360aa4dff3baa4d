// A bounding-box tree over items in the plane, which host and device walk without a stack.
#pragma once

#include <vector>

#include <functional>

#include "kernels/device/buffer.hpp"
#include "kernels/math/pose.hpp"

namespace khamsin {

struct Box {
  Vec2 low{1e300, 1e300}, high{-1e300, -1e300};

  KH_INLINE static Box between(Vec2 a, Vec2 b) {
    return {{lesser(a.x, b.x), lesser(a.y, b.y)}, {greater(a.x, b.x), greater(a.y, b.y)}};
  }
  KH_INLINE void include(const Box& other) {
    low = {lesser(low.x, other.low.x), lesser(low.y, other.low.y)};
    high = {greater(high.x, other.high.x), greater(high.y, other.high.y)};
  }
  KH_INLINE void include(Vec2 point) { include(Box{point, point}); }
  KH_INLINE Box grown(double margin) const {
    return {low - Vec2{margin, margin}, high + Vec2{margin, margin}};
  }
  KH_INLINE Box moved(Vec2 shift) const { return {low + shift, high + shift}; }
  /// The box round this one, which is given in a frame's own coordinates.
  KH_INLINE Box placed(const Placement& frame) const {
    Box box = between(frame.to_absolute(low), frame.to_absolute(high));
    box.include(between(frame.to_absolute({low.x, high.y}), frame.to_absolute({high.x, low.y})));
    return box;
  }
  /// The distance from a point to the farthest corner.
  KH_INLINE double reach_from(Vec2 point) const {
    return norm(Vec2{greater(high.x - point.x, point.x - low.x), greater(high.y - point.y, point.y - low.y)});
  }
  KH_INLINE Vec2 middle() const { return low + 0.5 * size(); }
  KH_INLINE Vec2 size() const { return high - low; }
  KH_INLINE bool touches(const Box& other) const {
    return low.x <= other.high.x && other.low.x <= high.x && low.y <= other.high.y && other.low.y <= high.y;
  }
};

/// The tree's nodes are stored depth first.
struct BoxTreeNode {
  Box box;
  int item;     ///< -1 unless a leaf
  int skip_to;  ///< the first node that is not under this one
};

std::vector<BoxTreeNode> build_box_tree(const std::vector<Box>& items);

/// Calls visit(item) for each item whose box touches `region`, until it returns true. Returns whether it did.
template <Memory Space, class Visit>
KH_INLINE bool search_tree(View<const BoxTreeNode, Space> tree, const Box& region, const Visit& visit) {
  for (int n = 0; n < tree.size;) {
    const BoxTreeNode& tree_node = tree[n];
    if (!tree_node.box.touches(region)) {
      n = tree_node.skip_to;
      continue;
    }
    if (tree_node.item >= 0 && visit(tree_node.item)) return true;
    ++n;
  }
  return false;
}

/// The distance from a point to the nearest item, and which that is.
struct NearestItem {
  int item = -1;
  double distance = HUGE_VAL;
};

/// `distance(item)` must be no less than the distance to the item's box.
NearestItem find_nearest(const std::vector<BoxTreeNode>& tree, Vec2 point,
                         const std::function<double(int)>& distance);

}  // namespace khamsin
