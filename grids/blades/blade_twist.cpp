// The plane flows from mid span to the hub and to the casing in small steps, and so does not fold where one
// large shift would. In each step the moves of the blade's points are spread by radial basis functions, on
// the cylinder that one pitch rolls up into. Matern's function of order 3/2 bends least near the blade, and
// dies away far from it.
#include "grids/blades/blade_twist.hpp"

#include <algorithm>
#include <utility>

#include "grids/generate/outline.hpp"
#include "grids/geometry/box_tree.hpp"

namespace khamsin {
namespace {

constexpr int cells_in_chord = 128, cells_in_span = 24, centre_stride = 4;
/// On the diagonal. It smooths away what is finer than the lattice.
constexpr double nugget = 2e-8;

using Points = std::vector<Vec2>;

/// From 0 to 1, with two derivatives that vanish at both ends.
double smooth_step(double from, double to, double x) {
  const double t = clamped((x - from) / (to - from), 0.0, 1.0);
  return t * t * t * (10 - t * (15 - 6 * t));
}

/// Where the moves are spread. They fade to nothing at the ends of `x_range`.
struct Passage {
  double pitch, chord;
  Vec2 x_range;
};

/// A smooth field of moves that has given values at given points.
class Spread {
 public:
  Spread(const Passage& passage, const Points& points, Points moves)
      : passage_(passage), weights_(std::move(moves)) {
    for (const Vec2 point : points) {
      centres_.push_back(rolled_up(point));
      bounds_.include(point);
    }
    solve_for_weights();
  }

  Vec2 operator()(Vec2 point) const {
    const double fading = smooth_step(passage_.x_range.x, bounds_.low.x, point.x) *
                          smooth_step(passage_.x_range.y, bounds_.high.x, point.x);
    const Vec3 place = rolled_up(point);
    Vec2 move;
    for (std::size_t n = 0; n < centres_.size() && fading > 0; ++n)
      move += influence(place, centres_[n]) * weights_[n];
    return fading * move;
  }

 private:
  Vec3 rolled_up(Vec2 point) const {
    const double radius = passage_.pitch / (2 * pi), angle = point.y / radius;
    return 1 / passage_.chord * Vec3{point.x, radius * std::cos(angle), radius * std::sin(angle)};
  }
  static double influence(Vec3 one, Vec3 other) {
    const double distance = norm(one - other);
    return (1 + distance) * std::exp(-distance);
  }
  /// The matrix is positive definite, and needs no pivoting.
  void solve_for_weights() {
    const int count = count_of(centres_);
    std::vector<std::vector<double>> matrix(count, std::vector<double>(count));
    for (int row = 0; row < count; ++row) {
      for (int column = 0; column < count; ++column)
        matrix[row][column] = influence(centres_[row], centres_[column]) + (row == column ? nugget : 0);
    }
    for (int pivot = 0; pivot < count; ++pivot) {
      for (int row = pivot + 1; row < count; ++row) {
        const double factor = matrix[row][pivot] / matrix[pivot][pivot];
        for (int column = pivot; column < count; ++column)
          matrix[row][column] -= factor * matrix[pivot][column];
        weights_[row] -= factor * weights_[pivot];
      }
    }
    for (int row = count - 1; row >= 0; --row) {
      for (int column = row + 1; column < count; ++column)
        weights_[row] -= matrix[row][column] * weights_[column];
      weights_[row] = 1 / matrix[row][row] * weights_[row];
    }
  }

  Passage passage_;
  std::vector<Vec3> centres_;
  Points weights_;
  Box bounds_;
};

/// The shifts of the nodes at each level from mid span on, towards the casing if `way` is 1.
std::vector<Points> flow_along_span(const BladeSurface& blade, const Passage& passage, const Points& nodes,
                                    int way) {
  const auto centres_at = [&](int level) {
    const Points section = blade.section_at(0.5 + 1.0 * way * level / cells_in_span);
    Points centres;
    for (std::size_t n = 0; n < section.size(); n += centre_stride) centres.push_back(section[n]);
    return centres;
  };
  std::vector<Points> levels(1, Points(nodes.size()));
  Points of_centres(centres_at(0).size()),
      of_nodes(nodes.size());  // the last moves, which foretell the middle of the next
  const auto find_moves = [&](int level) {
    Points middles = centres_at(level);
    const Points next = centres_at(level + 1);
    for (std::size_t n = 0; n < next.size(); ++n) {
      const Vec2 move = next[n] - middles[n];
      middles[n] += 0.5 * std::exchange(of_centres[n], move);
    }
    const Spread spread(passage, middles, of_centres);
    for (std::size_t n = 0; n < nodes.size(); ++n)
      of_nodes[n] = spread(nodes[n] + levels[level][n] + 0.5 * of_nodes[n]);
  };
  find_moves(0);
  for (int level = 0; level < cells_in_span / 2 + 2; ++level) {
    const bool is_beyond = level >= cells_in_span / 2;
    if (!is_beyond) find_moves(level);
    Points next(nodes.size());
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      const auto back = [&](int steps) { return levels[level - steps][n]; };
      next[n] = is_beyond ? 4.0 * (back(0) + back(2)) - 6.0 * back(1) - back(3) : back(0) + of_nodes[n];
    }
    levels.push_back(std::move(next));
  }
  return levels;
}

/// From three values a node apart, the middle one's coefficient in a B-spline that is exact for cubics.
Vec2 b_spline_coefficient(Vec2 before, Vec2 here, Vec2 after) {
  return 1.0 / 6 * (8.0 * here - before - after);
}

/// The values at the nodes become coefficients, along x or y. Those at the ends along x are 0, and stay so.
void turn_into_coefficients(const TwistLattice& lattice, int axis, std::vector<Vec2>& values) {
  const std::vector<Vec2> given = values;
  for (int i = 1; i + 1 < lattice.count(0); ++i) {
    for (int j = 0; j < lattice.count(1); ++j) {
      for (int k = 0; k < lattice.count(2); ++k) {
        const auto beside = [&](int way) {
          return given[axis == 0 ? lattice.index(i + way, j, k) : lattice.index(i, j + way, k)];
        };
        values[lattice.index(i, j, k)] = b_spline_coefficient(beside(-1), beside(0), beside(1));
      }
    }
  }
}

}  // namespace

RowTwist make_row_twist(const BladeSurface& blade, double pitch, double span, Vec2 x_range) {
  const std::vector<Vec2> middle = blade.section_at(0.5);
  const double chord = chord_of(middle), length = x_range.y - x_range.x;
  const auto cells_in = [&](double size) {
    return static_cast<int>(clamped(std::ceil(cells_in_chord * size / chord), 8.0, 1024.0));
  };
  const TwistLattice lattice{x_range.x,
                             {cells_in(length) / length, cells_in(pitch) / pitch, cells_in_span / span},
                             {cells_in(length), cells_in(pitch), cells_in_span}};

  const double margin = 2 / lattice.per_length.x;  // within which the coefficients must vanish
  const Passage passage{pitch, chord, {x_range.x + margin, x_range.y - margin}};

  Points nodes;
  for (int i = 0; i < lattice.count(0); ++i) {
    for (int j = 0; j < lattice.count(1); ++j)
      nodes.push_back({lattice.first_x + (i - 1) / lattice.per_length.x, (j - 1) / lattice.per_length.y});
  }
  std::vector<Points> levels = flow_along_span(blade, passage, nodes, -1);
  std::ranges::reverse(levels);
  levels.pop_back();
  std::ranges::move(flow_along_span(blade, passage, nodes, 1), std::back_inserter(levels));

  RowTwist twist{lattice, {}};
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    for (int k = 0; k < lattice.count(2); ++k)
      twist.coefficients.push_back(b_spline_coefficient(levels[k][n], levels[k + 1][n], levels[k + 2][n]));
  }
  turn_into_coefficients(lattice, 0, twist.coefficients);
  turn_into_coefficients(lattice, 1, twist.coefficients);
  return twist;
}

}  // namespace khamsin
