#include "grids/search/traverse.hpp"

namespace khamsin {
namespace {

class LineThroughGas {
 public:
  LineThroughGas(const Domain& domain, double x) : domain_(domain), x_(x) {}

  Location at(double y) const {
    const auto composite = domain_.composite.view();
    const Location found = locate_anywhere<4>(composite, {x_, y}, assembly_tolerance);
    return found.block >= 0 && !is_buried(composite, found) ? found : Location{};
  }
  bool has_gas(double y) const { return at(y).block >= 0; }

  /// How far it goes from one grid line to the next.
  double spacing(const Location& where) const {
    const Shape& shape = domain_.blocks[where.block].shape;
    const Metric& metric =
        domain_.metrics[where.block][shape.index(shape.cell_at(where.coordinates + Vec2{0.5, 0.5}))];
    return std::abs(metric.area) / std::hypot(metric.face[0].y, metric.face[1].y);
  }

  /// Between a place with gas and one without.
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
  const Periodicity& periodicity = domain.composite.periodicity;
  for (const Vec2 period : periodicity.period) {
    if (std::abs(period.y) > 1e6 * std::abs(period.x))
      return {periodicity.origin.y + lesser(period.y, 0.0), periodicity.origin.y + greater(period.y, 0.0)};
  }
  Box bounds;
  for (const Block& block : domain.blocks) {
    for (Index n = 0; n < block.shape.size(); ++n) bounds.include(block.nodes[n]);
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
      if (const Location at = line.at(y); at.block >= 0) points.push_back({at, y, (to - from) / 2});
    }
  }
  return points;
}

}  // namespace khamsin
