#include "grids/generate/generators.hpp"

namespace khamsin {
namespace {

/// The strength at which a family of stretchings, finer at the start as it grows, has the first cell asked
/// for.
template <class Family>
Stretching fit_first_cell(Family family, int cells, double fraction, double weakest) {
  if (std::abs(fraction * cells - 1) < 1e-9) return {};
  double strongest = 60;
  for (int halving = 0; halving < 80; ++halving) {
    const double middle = (weakest + strongest) / 2;
    (middle == 0 || family(middle, 1.0 / cells) > fraction ? weakest : strongest) = middle;
  }
  return [=](double s) { return family(strongest, s); };
}

std::vector<double> coordinates_of(double low, double high, int points, int cells,
                                   const Stretching& stretching) {
  std::vector<double> result(points);
  for (int n = 0; n < points; ++n) {
    const double even = static_cast<double>(n) / cells;
    result[n] = n == cells ? high : low + (high - low) * (stretching ? stretching(even) : even);
  }
  return result;
}

}  // namespace

std::vector<double> coordinates_of(const BoxDirection& along) {
  return coordinates_of(along.low, along.high, along.points, along.periodic ? along.points : along.points - 1,
                        along.stretching);
}

Stretching geometric_stretching(int cells, double fraction) {
  return fit_first_cell(
      [](double strength, double s) { return std::expm1(strength * s) / std::expm1(strength); }, cells,
      fraction, -59);
}

Stretching two_sided_stretching(int cells, double fraction) {
  return fit_first_cell(
      [](double strength, double s) {
        return 0.5 + 0.5 * std::tanh(strength * (s - 0.5)) / std::tanh(strength / 2);
      },
      cells, fraction, 1e-6);
}

Stretching reversed(const Stretching& stretching) {
  if (!stretching) return {};
  return [=](double s) { return 1 - stretching(1 - s); };
}

Block make_box(const BoxDirection& x, const BoxDirection& y) {
  Block block;
  block.shape = {{x.points, y.points}, {x.periodic, y.periodic}};
  block.period = {Vec2{x.periodic ? x.high - x.low : 0, 0}, Vec2{0, y.periodic ? y.high - y.low : 0}};
  block.side_names = {"left", "right", "bottom", "top", "front", "back"};
  block.rectangular = true;
  block.uniform = !x.stretching && !y.stretching;
  const std::vector<double> heights = coordinates_of(y);
  for (const double across : coordinates_of(x)) {
    for (const double height : heights) block.nodes.push_back({across, height});
  }
  return block;
}

Block make_annulus(Vec2 centre, double inner_radius, double outer_radius, int around, int outward,
                   const Stretching& stretching) {
  Block block;
  block.shape = {{around, outward}, {true, false}};
  block.side_names = {"", "", "inner", "outer", "front", "back"};
  const std::vector<double> radii =
      coordinates_of(inner_radius, outer_radius, outward, outward - 1, stretching);
  for (const double radius : radii) block.layer_distances.push_back(radius - inner_radius);
  for (int i = 0; i < around; ++i) {
    const double angle = 2 * pi * i / around;
    for (const double radius : radii)
      block.nodes.push_back(centre + radius * Vec2{std::cos(angle), std::sin(angle)});
  }
  return block;
}

}  // namespace khamsin
