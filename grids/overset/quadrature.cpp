#include "grids/overset/quadrature.hpp"

#include <algorithm>

namespace khamsin {
namespace {

/// Integrals of the four cubic weights over [from, to] in a cell, by two-point Gauss quadrature.
struct CellIntegrals {
  int first;
  Weights<4> weights{};

  CellIntegrals(const Shape& shape, int axis, int cell, double from = 0, double to = 1)
      : first(stencil_start<4>(cell + 0.5, shape.points[axis], shape.periodic[axis])) {
    for (const double gauss : {0.5 - 0.5 / std::sqrt(3.0), 0.5 + 0.5 / std::sqrt(3.0)}) {
      const Weights<4> here = lagrange_weights<4>(cell - first + from + gauss * (to - from));
      for (int n = 0; n < 4; ++n) weights.value[n] += 0.5 * (to - from) * here[n];
    }
  }
};

class Integrator {
 public:
  Integrator(const CompositeGrid& composite, const Overlaps& overlaps, int block)
      : composite_(composite.view()),
        overlaps_(overlaps),
        block_(block),
        samples_(composite.has_relative_motion ? 6 : 24),
        component_(composite.components[block]),
        shape_(component_.shape) {
    result_.of_points.resize(shape_.size());
    for (Index point = 0; point < shape_.size(); ++point)
      is_taken_.push_back(overlaps.is_wanted(block, point) && is_taken(point) ? 1 : 0);
    for (int axis = 0; axis < 2; ++axis) {
      for (int cell = 0; cell < shape_.cells(axis); ++cell)
        whole_cells_[axis].emplace_back(shape_, axis, cell);
    }
    for (int side = 0; side < plane_sides; ++side)
      result_.of_sides[side].resize(shape_.points[1 - normal_axis(side)]);
  }

  Quadrature integrate() {
    for (int i = 0; i < shape_.cells(0); ++i) {
      for (int j = 0; j < shape_.cells(1); ++j) {
        if (!overlaps_.is_wanted(block_, Index{i} * shape_.points[1] + j)) continue;
        const CellUse use = composite_.cell_uses[component_.first_cell + shape_.index({i, j})];
        if (use == CellUse::solved) add_solved_cell({i, j});
        if (use == CellUse::usable) add_samples({i, j}, use);
      }
    }
    return result_;
  }

 private:
  /// Where blocks meet in a wedge, a sliver may lie in a solved cell of none of them.
  bool takes(const SearchResult& other, const Location& own, CellUse own_use = CellUse::solved) const {
    const CellUse use = use_of(composite_, other);
    return use > own_use || (use == own_use && overlaps_.takes_precedence(other.location, own));
  }

  /// As points behind that side do.
  bool lies_on_side_of_later_block(const Location& over) const {
    const ComponentGrid& other = composite_.components[over.block];
    for (int side = 0; side < plane_sides && over.block > block_; ++side) {
      const int axis = normal_axis(side);
      if (is_physical(other.sides[side]) && over.coordinates[axis] == other.shape.on_side(side, 0)[axis])
        return true;
    }
    return false;
  }

  bool is_taken(Index point) const {
    const std::span<const Overlap> others = overlaps_.over(block_, point);
    return std::any_of(others.begin(), others.end(), [&](const Location& over) {
      return takes({over, true}, overlaps_.location_of(block_, point)) || lies_on_side_of_later_block(over);
    });
  }

  bool is_taken(const Location& own, CellUse use) const {
    const Index cell = component_.cell_index(own.coordinates);
    for (int n = composite_.first_link[cell]; n < composite_.first_link[cell + 1]; ++n) {
      SearchResult other = locate<4>(composite_, composite_.links[n], own.position);
      other.found = other.found || (other.location.block > block_ && is_behind_side(composite_, other));
      if (takes(other, own, use)) return true;
    }
    return false;
  }

  void add_solved_cell(Node cell) {
    // A curved border can bulge into a cell between its corners, so the next ring of points is tested too.
    for (int n = 0; n < 16; ++n) {
      const Node node{cell.i - 1 + n / 4, cell.j - 1 + n % 4};
      if (shape_.has(node) && is_taken_[shape_.index(node)] != 0) return add_samples(cell, CellUse::solved);
    }
    add_part(cell, {0, 0}, 1, true);
  }

  void add_samples(Node cell, CellUse use) {
    const int samples = samples_;
    for (int n = 0; n < samples * samples; ++n) {
      const Node part{n / samples, n % samples};
      // Staggered, or a border along a grid line would be misplaced by the same amount in every row.
      const Vec2 within{part.i + (part.j + 0.5) / samples, part.j + (samples - part.i - 0.5) / samples};
      const Vec2 coordinates{cell.i + within.x / samples, cell.j + within.y / samples};
      const Location own{block_, position_at<4>(composite_, block_, coordinates), coordinates};
      if (!is_taken(own, use)) add_part(cell, part, samples, !is_buried(composite_, own));
    }
  }

  /// Adds one of the `parts` by `parts` squares of a cell. One without gas still has its piece of the block's
  /// side.
  void add_part(Node cell, Node part, int parts, bool has_gas) {
    const auto along = [&](int axis) {
      return parts == 1 ? whole_cells_[axis][cell[axis]]
                        : CellIntegrals(shape_, axis, cell[axis], 1.0 * part[axis] / parts,
                                        (part[axis] + 1.0) / parts);
    };
    const CellIntegrals integrals[2] = {along(0), along(1)};
    for (int a = 0; a < 4 && has_gas; ++a) {
      for (int b = 0; b < 4; ++b) {
        result_.of_points[shape_.index({integrals[0].first + a, integrals[1].first + b})] +=
            integrals[0].weights[a] * integrals[1].weights[b];
      }
    }
    for (int side = 0; side < plane_sides; ++side) {
      const int axis = normal_axis(side), layer = cell[axis] * parts + part[axis];
      if (layer != (is_high_side(side) ? shape_.cells(axis) * parts - 1 : 0)) continue;
      const CellIntegrals& edge = integrals[1 - axis];
      for (int a = 0; a < 4; ++a)
        result_.of_sides[side][wrapped(edge.first + a, shape_.points[1 - axis])] += edge.weights[a];
    }
  }

  CompositeGridView<Memory::host> composite_;
  const Overlaps& overlaps_;
  int block_;
  /// Along each direction of a cell that a border crosses. Where blocks move, that is done again and again.
  int samples_;
  const ComponentGrid& component_;
  const Shape& shape_;
  Mask is_taken_;
  std::vector<CellIntegrals> whole_cells_[2];
  Quadrature result_;
};

}  // namespace

Quadrature quadrature_weights(const CompositeGrid& composite, const Overlaps& overlaps, int block) {
  return Integrator(composite, overlaps, block).integrate();
}

}  // namespace khamsin
