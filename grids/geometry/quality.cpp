#include "grids/geometry/quality.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace khamsin {
namespace {

/// A grid that was made to meet a limit may pass it by this factor.
constexpr double limit_slack = 1.004;

/// The radius of the circle through a wall's point and its two neighbours, over the height of its cell.
double radius_in_cells(const Block& block, int side, Node node) {
  const int axis = normal_axis(side);
  const Vec2 here = block.position(node), before = block.position(node.moved(1 - axis, -1)) - here,
             after = block.position(node.moved(1 - axis, 1)) - here,
             inside = block.position(node.moved(axis, is_high_side(side) ? -1 : 1)) - here;
  const double radius =
      norm(before) * norm(after) * norm(after - before) / std::abs(2 * cross(before, after));
  return radius / std::abs(cross(unit(after - before), inside));
}

GridQuality::Worst tightest_wall(const Block& block) {
  GridQuality::Worst tightest{HUGE_VAL};
  for (int side = 0; side < plane_sides; ++side) {
    const int along = 1 - normal_axis(side);
    for (int n = 0; block.sides[side] == SideKind::wall && n < block.shape.points[along]; ++n) {
      const Node node = block.shape.on_side(side, n);
      if (!block.shape.has(node.moved(along, -1)) || !block.shape.has(node.moved(along, 1))) continue;
      if (const double radius = radius_in_cells(block, side, node); radius < tightest.value)
        tightest = {radius, node};
    }
  }
  return tightest;
}

}  // namespace

GridQuality measure_quality(const Block& block, const std::vector<Metric>& metrics) {
  GridQuality quality{.wall_radius = tightest_wall(block)};
  for (Index n = 0; n < block.shape.size(); ++n) {
    const Node node = block.shape.node(n);
    const auto keep_larger = [&](GridQuality::Worst& worst, double value) {
      if (value > worst.value) worst = {value, node};
    };
    const double cosine = dot(unit(metrics[n].face[0]), unit(metrics[n].face[1]));
    keep_larger(quality.skew, std::asin(std::min(std::abs(cosine), 1.0)) * 180 / pi);
    for (int axis = 0; axis < 2; ++axis) {
      if (!block.shape.has(node.moved(axis, 1))) continue;
      const double ahead = norm(block.position(node.moved(axis, 1)) - block.nodes[n]);
      quality.smallest_spacing = std::min(quality.smallest_spacing, ahead);
      if (!block.shape.has(node.moved(axis, -1))) continue;
      const double behind = norm(block.position(node.moved(axis, -1)) - block.nodes[n]);
      keep_larger(quality.growth, std::max(ahead / behind, behind / ahead));
    }
  }
  return quality;
}

double largest_growth(const Span& span) {
  const auto cell = [&](int k) { return span.height(k + 1) - span.height(k); };
  double growth = 1;
  for (int k = 1; k < span.cells(); ++k)
    growth = std::max({growth, cell(k) / cell(k - 1), cell(k - 1) / cell(k)});
  return growth;
}

std::vector<std::string> describe_untested(const Block& block, const std::vector<Metric>& metrics) {
  const GridQuality quality = measure_quality(block, metrics);
  std::vector<std::string> found;
  const auto add = [&](const GridQuality::Worst& worst, const std::string& finding, double limit,
                       const char* remedy) {
    const Vec2 at = block.position(worst.node);
    found.push_back(
        fmt::format("{}: block '{}' has {} at ({:.4g}, {:.4g}). The scheme's stability has been tested only "
                    "as far as {:g}. {}",
                    block.where, block.name, finding, at.x, at.y, limit, remedy));
  };
  if (quality.growth.value > limit_slack * tested_growth) {
    add(quality.growth, fmt::format("cells that grow by a factor of {:.2f}", quality.growth.value),
        tested_growth, "Use more points, or stretch them less");
  }
  if (limit_slack * quality.wall_radius.value < tested_wall_radius) {
    add(quality.wall_radius,
        fmt::format("a wall with a radius of {:.3g} cell heights", quality.wall_radius.value),
        tested_wall_radius, "Make the cells at the wall thinner, or the edge rounder");
  }
  if (quality.skew.value > limit_slack * tested_skew)
    add(quality.skew, fmt::format("a skew of {:.0f} degrees", quality.skew.value), tested_skew,
        "Make the cells squarer");
  return found;
}

std::vector<std::string> describe_untested(const Span& span) {
  const double growth = largest_growth(span);
  if (growth <= limit_slack * tested_growth) return {};
  return {
      fmt::format("the span has cells that grow by a factor of {:.2f}. The scheme's stability has been "
                  "tested only as far as {:g}. Use more points, or stretch them less",
                  growth, tested_growth)};
}

}  // namespace khamsin
