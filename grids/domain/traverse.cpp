#include "grids/domain/traverse.hpp"

namespace khamsin {
namespace {

class LineThroughGas {
 public:
  LineThroughGas(const Domain& domain, double x) : domain_(domain), x_(x) {}

  Location at(double y) const { return domain_.locate_in_gas({x_, y}); }
  bool has_gas(double y) const { return at(y).block >= 0; }

  /// How far it goes from one grid line to the next.
  double spacing(const Location& location) const {
    const Shape& shape = domain_.blocks[location.block].shape;
    const Metric& metric =
        domain_.metrics[location.block][shape.index(shape.cell_at(location.coordinates + Vec2{0.5, 0.5}))];
    const Placement& frame = domain_.composite().components[location.block].placement;
    return std::abs(metric.area) / std::hypot(frame.turned(metric.face[0]).y, frame.turned(metric.face[1]).y);
  }

  /// Between a position with gas and one without.
  double edge(double from, double to) const {
    const bool starts_in_gas = has_gas(from);
    for (int halvings = 0; halvings < 40; ++halvings) {
      const double middle = (from + to) / 2;
      (has_gas(middle) == starts_in_gas ? from : to) = middle;
    }
    return to;
  }

 private:
  const Domain& domain_;
  double x_;
};

Vec2 range_of_y(const Domain& domain) {
  const Periodicity& periodicity = domain.composite().periodicity;
  for (const Vec2 period : periodicity.period) {
    if (std::abs(period.y) > 1e6 * std::abs(period.x))
      return {periodicity.origin.y + lesser(period.y, 0.0), periodicity.origin.y + greater(period.y, 0.0)};
  }
  Box bounds;
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    for (const Vec2 node : domain.blocks[block].nodes)
      bounds.include(domain.composite().components[block].to_absolute(node));
  }
  return {bounds.low.y, bounds.high.y};
}

}  // namespace

std::vector<TraversePoint> traverse_at(const Domain& domain, double x) {
  const LineThroughGas line(domain, x);
  const auto [low, high] = range_of_y(domain);
  std::vector<TraversePoint> points;
  for (double from = low, to = low; from < high; from = to) {
    const Location start = line.at(from);
    const double step = start.block >= 0 ? line.spacing(start) : (high - low) / 4096;
    to = from + 1.01 * step < high ? from + step : high;
    if (line.has_gas(to) != (start.block >= 0)) to = line.edge(from, to);
    if (start.block < 0 || to - from < 1e-6 * step) continue;
    for (const double side : {-1.0, 1.0}) {
      const double y = (from + to) / 2 + side * std::numbers::inv_sqrt3 * (to - from) / 2;
      if (line.has_gas(y)) points.push_back({y, (to - from) / 2});
    }
  }
  return points;
}

}  // namespace khamsin
