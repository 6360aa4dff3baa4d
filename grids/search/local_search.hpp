// The search for a position that has moved a little. Nearly always it is still among the same nodes, and a
// few steps of Newton's method find it, without the tests that a walk through the cells needs.
#pragma once

#include "grids/search/locate.hpp"

namespace khamsin {

template <int N>
class LocalSearch {
 public:
  /// Enough for a move of a fair part of a cell.
  static constexpr int steps = 3;

  /// `moved` has the new position, with the old block and coordinates. A uniform block needs no search.
  template <Memory Space>
  KH_INLINE void start(const CompositeGridView<Space>& composite, const Location& moved) {
    const ComponentGrid& component = composite.components[moved.block];
    if (component.uniform) return;
    first_ = stencil_corner<N>(component.shape, moved.coordinates);
    nodes_ = &composite.nodes[component.node_index(first_)];
    pitch_ = component.node_pitch();
    position_ = component.to_own(moved.position);
    within_ = {moved.coordinates.x - first_.i, moved.coordinates.y - first_.j};
  }

  KH_INLINE void step() {
    if (nodes_ == nullptr || last_step_ < search_tolerance) return;
    const Vec2 change = map_in_stencil<N>(nodes_, pitch_, within_).step_to(position_);
    within_ += change;
    last_step_ = greater(std::abs(change.x), std::abs(change.y));
  }

  KH_INLINE Vec2 coordinates() const { return {first_.i + within_.x, first_.j + within_.y}; }
  /// Whether those are what `locate` would give.
  KH_INLINE bool has_arrived(const Shape& shape) const {
    const Vec2 at = coordinates();
    if (!(last_step_ < search_tolerance && at.x >= 0 && at.y >= 0)) return false;
    const Node first = stencil_corner<N>(shape, at);
    return first.i == first_.i && first.j == first_.j && at.x < shape.cells(0) && at.y < shape.cells(1);
  }

 private:
  const Vec2* nodes_ = nullptr;
  int pitch_ = 0;
  Node first_;
  Vec2 position_, within_;
  double last_step_ = 1;
};

}  // namespace khamsin
