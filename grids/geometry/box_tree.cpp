#include "grids/geometry/box_tree.hpp"

#include <algorithm>
#include <numeric>
#include <span>

namespace khamsin {
namespace {

void grow(const std::vector<Box>& boxes, std::span<int> items, std::vector<BoxTreeNode>& tree) {
  const auto centre = [&](int item) { return 0.5 * (boxes[item].low + boxes[item].high); };
  Box bounds, centres;
  for (const int item : items) {
    bounds.include(boxes[item]);
    centres.include(centre(item));
  }
  const std::size_t self = tree.size();
  tree.push_back({bounds, items.size() == 1 ? items[0] : -1, 0});
  if (items.size() > 1) {
    const int axis = centres.size().x >= centres.size().y ? 0 : 1;
    const int half = count_of(items) / 2;
    std::nth_element(items.begin(), items.begin() + half, items.end(),
                     [&](int a, int b) { return centre(a)[axis] < centre(b)[axis]; });
    grow(boxes, items.first(half), tree);
    grow(boxes, items.subspan(half), tree);
  }
  tree[self].skip_to = count_of(tree);
}

}  // namespace

std::vector<BoxTreeNode> build_box_tree(const std::vector<Box>& items) {
  std::vector<int> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<BoxTreeNode> tree;
  if (!items.empty()) grow(items, order, tree);
  return tree;
}

NearestItem find_nearest(const std::vector<BoxTreeNode>& tree, Vec2 point,
                         const std::function<double(int)>& distance) {
  const auto to_box = [&](int node) {
    const Box& box = tree[node].box;
    return norm(point -
                Vec2{clamped(point.x, box.low.x, box.high.x), clamped(point.y, box.low.y, box.high.y)});
  };
  NearestItem nearest;
  for (std::vector<int> pending(tree.empty() ? 0 : 1, 0); !pending.empty();) {
    const int node = pending.back(), item = tree[node].item;
    pending.pop_back();
    if (to_box(node) >= nearest.distance) continue;
    if (item < 0) {
      const int first = node + 1, second = tree[first].skip_to;
      const bool is_first_nearer = to_box(first) <= to_box(second);
      pending.insert(pending.end(), {is_first_nearer ? second : first, is_first_nearer ? first : second});
    } else if (const double to_item = distance(item); to_item < nearest.distance) {
      nearest = {item, to_item};
    }
  }
  return nearest;
}

}  // namespace khamsin
