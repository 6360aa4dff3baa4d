// The shifts of the blade's points are spread by radial basis functions on the cylinder that one pitch rolls up into.
// Matern's function of order 3/2 bends least near the blade, and dies away far from it.
#include "grids/blades/blade_twist.hpp"

#include "grids/generate/outline.hpp"
#include "grids/geometry/box_tree.hpp"

namespace khamsin {
namespace {

constexpr int cells_in_chord = 128, cells_in_span = 24, centre_stride = 4;
/// On the diagonal. It smooths away what is finer than the lattice.
constexpr double nugget = 2e-8;

/// A row of numbers, one for each level along the span.
using Levels = std::vector<Vec2>;

void add_scaled(Levels& to, double factor, const Levels& from) {
  for (std::size_t k = 0; k < to.size(); ++k) to[k] += factor * from[k];
}

/// From three values a node apart, the middle one's coefficient in a B-spline that is exact for cubics.
Vec2 b_spline_coefficient(Vec2 before, Vec2 here, Vec2 after) { return 1.0 / 6 * (8.0 * here - before - after); }

struct Influence {
  double pitch, length;

  double operator()(Vec2 offset) const {
    const double distance = norm(Vec2{offset.x, pitch / pi * std::sin(pi * offset.y / pitch)}) / length;
    return (1 + distance) * std::exp(-distance);
  }
};

/// Turns the values at the centres into their weights. The matrix is positive definite, and needs no pivoting.
void solve_for_weights(const std::vector<Vec2>& centres, const Influence& influence, std::vector<Levels>& values) {
  const int count = count_of(centres);
  std::vector<std::vector<double>> matrix(count, std::vector<double>(count));
  for (int row = 0; row < count; ++row) {
    for (int column = 0; column < count; ++column) matrix[row][column] = influence(centres[row] - centres[column]) + (row == column ? nugget : 0);
  }
  for (int pivot = 0; pivot < count; ++pivot) {
    for (int row = pivot + 1; row < count; ++row) {
      const double factor = matrix[row][pivot] / matrix[pivot][pivot];
      for (int column = pivot; column < count; ++column) matrix[row][column] -= factor * matrix[pivot][column];
      add_scaled(values[row], -factor, values[pivot]);
    }
  }
  for (int row = count - 1; row >= 0; --row) {
    for (int column = row + 1; column < count; ++column) add_scaled(values[row], -matrix[row][column], values[column]);
    for (Vec2& value : values[row]) value = 1 / matrix[row][row] * value;
  }
}

/// From 0 to 1, with two derivatives that vanish at both ends.
double smooth_step(double from, double to, double x) {
  const double t = clamped((x - from) / (to - from), 0.0, 1.0);
  return t * t * t * (10 - t * (15 - 6 * t));
}

/// The values at the nodes become coefficients, along x or y. Those at the ends along x are 0, and stay so.
void turn_into_coefficients(const TwistLattice& lattice, int axis, std::vector<Vec2>& values) {
  const std::vector<Vec2> given = values;
  for (int i = 1; i + 1 < lattice.count(0); ++i) {
    for (int j = 0; j < lattice.count(1); ++j) {
      for (int k = 0; k < lattice.count(2); ++k) {
        const auto beside = [&](int way) { return given[axis == 0 ? lattice.index(i + way, j, k) : lattice.index(i, j + way, k)]; };
        values[lattice.index(i, j, k)] = b_spline_coefficient(beside(-1), beside(0), beside(1));
      }
    }
  }
}

}  // namespace

RowTwist make_row_twist(const BladeSurface& blade, double pitch, double span, Vec2 x_range) {
  const std::vector<Vec2> middle = blade.section_at(0.5);
  const double chord = chord_of(middle), length = x_range.y - x_range.x;
  const auto cells_in = [&](double size) { return static_cast<int>(clamped(std::ceil(cells_in_chord * size / chord), 8.0, 1024.0)); };
  const TwistLattice lattice{x_range.x, {cells_in(length) / length, cells_in(pitch) / pitch, cells_in_span / span}, {cells_in(length), cells_in(pitch), cells_in_span}};

  std::vector<std::vector<Vec2>> sections;
  for (int k = -2; k <= cells_in_span + 2; ++k) sections.push_back(blade.section_at(1.0 * k / cells_in_span));
  std::vector<Vec2> centres;
  std::vector<Levels> weights;
  Box bounds;
  for (int n = 0; n < count_of(middle); n += centre_stride) {
    bounds.include(centres.emplace_back(middle[n]));
    Levels& shifts = weights.emplace_back();
    for (int k = 0; k < lattice.count(2); ++k)
      shifts.push_back(b_spline_coefficient(sections[k][n], sections[k + 1][n], sections[k + 2][n]) - middle[n]);
  }
  const Influence influence{pitch, chord};
  solve_for_weights(centres, influence, weights);

  RowTwist twist{lattice, std::vector<Vec2>(lattice.index(lattice.count(0), 0, 0))};
  const double margin = 2 / lattice.per_length.x;  // within which the coefficients must vanish
  for (int i = 0; i < lattice.count(0); ++i) {
    const double x = lattice.first_x + (i - 1) / lattice.per_length.x,
                 fading = smooth_step(x_range.x + margin, bounds.low.x, x) * smooth_step(x_range.y - margin, bounds.high.x, x);
    for (int j = 0; j < lattice.count(1) && fading > 0; ++j) {
      Levels shifts(lattice.count(2));
      for (std::size_t n = 0; n < centres.size(); ++n)
        add_scaled(shifts, fading * influence(Vec2{x, (j - 1) / lattice.per_length.y} - centres[n]), weights[n]);
      std::ranges::copy(shifts, twist.coefficients.begin() + lattice.index(i, j, 0));
    }
  }
  turn_into_coefficients(lattice, 0, twist.coefficients);
  turn_into_coefficients(lattice, 1, twist.coefficients);
  return twist;
}

}  // namespace khamsin
