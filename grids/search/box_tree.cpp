#include "grids/search/box_tree.hpp"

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

}  // namespace khamsin
