#include "grids/domain/warp_survey.hpp"

#include "kernels/errors/error.hpp"

namespace khamsin {
namespace {

/// Every rank surveys all blocks, so a large one is sampled on some of its planes.
std::vector<int> surveyed_planes(const Block& block, const Span& span) {
  const Index count = lesser(greater(1'000'000 / block.shape.size(), Index{17}), Index{span.points});
  std::vector<int> planes(count);
  for (Index n = 0; n < count; ++n) planes[n] = static_cast<int>(n * (span.points - 1) / (count - 1));
  return planes;
}

/// The largest change in a column of the slopes, relative to that column.
double change_of_slopes(const Mat3& one, const Mat3& other) {
  return std::max({norm(other.x - one.x) / norm(one.x), norm(other.y - one.y) / norm(one.y),
                   norm(other.z - one.z) / norm(one.z)});
}

Mat3 cartesian_slopes(const WarpedPoint& at) {
  return {at.to_real({1, 0, 0}), at.to_real({0, 1, 0}), at.to_real({0, 0, 1})};
}

void refuse_fold(const Warp& warp, const Block& block, Node node, int k, const WarpedPoint& at) {
  const bool has_value = std::isfinite(norm(at.position) + at.slopes.determinant());
  if (has_value && at.slopes.determinant() > 1e-6 * norm(at.slopes.x) * norm(at.slopes.y) * norm(at.slopes.z))
    return;
  throw InputError(
      "{}: the warp {} block '{}' at index (i, j, k) = ({}, {}, {}), where (x, y, z) = ({:.6g}, {:.6g}, "
      "{:.6g}). {}",
      warp.where(), has_value ? "folds" : "has no value in", block.name, node.i, node.j, k, at.grid.x,
      at.grid.y, at.grid.z,
      !has_value ? "Give formulas that hold in all blocks"
      : warp.is_annulus()
          ? "Give the row more room ahead and behind, or a period that is nearer to its real pitch"
          : "Bend the grids less. If the map mirrors them, change the sign of one formula");
}

void refuse_broken_period(const Warp& warp, const WarpedPoint& at, Vec3 period) {
  for (const double way : {1.0, -1.0}) {
    if (norm(period) == 0 || change_of_slopes(at.slopes, warp.at(at.grid + way * period).slopes) < 1e-6)
      continue;
    throw InputError(
        "{}: the grids repeat after ({:g}, {:g}, {:g}), but the warp has another shape that far from "
        "({:.6g}, {:.6g}, {:.6g}). "
        "Let it repeat too, but for a shift, or give the grids boundaries there",
        warp.where(), period.x, period.y, period.z, at.grid.x, at.grid.y, at.grid.z);
  }
}

void widen_bounds(const WarpedPoint& at, const WarpedPoint& neighbour, WarpBounds& bounds) {
  constexpr double margin = 1.05;  // for what lies between the points
  const Mat3 gradients{at.gradient({1, 0, 0}), at.gradient({0, 1, 0}), {}};
  bounds.in_plane = std::max(bounds.in_plane, margin * gradients.largest_stretch());
  bounds.along_span = std::max(bounds.along_span, margin * norm(at.gradient({0, 0, 1})));
  if (const double change = change_of_slopes(cartesian_slopes(at), cartesian_slopes(neighbour));
      change > 1e-9)
    bounds.tightest_bend = std::min(bounds.tightest_bend, norm(at.position - neighbour.position) / change);
}

double skew_of(const SkewGradients& grid) {
  const auto between = [](Vec3 a, Vec3 b) { return std::abs(dot(unit(a), unit(b))); };
  return 180 / pi *
         std::asin(std::max({between(grid.i, grid.j), between(grid.i, grid.k), between(grid.j, grid.k)}));
}

}  // namespace

WarpSurvey survey_warp(const Warp& warp, const std::vector<Block>& blocks, const Span& span,
                       const std::vector<std::vector<Metric>>& metrics, const Frames& frames,
                       const std::vector<std::vector<Role>>& roles) {
  if (!warp.exists()) return {};
  WarpSurvey survey{{}, {0, 0}};
  const Vec3 periods[] = {in_space(blocks[0].period[0]),
                          in_space(blocks[0].period[1]),
                          {0, 0, span.is_periodic() ? span.length : 0}};
  for (int number = 0; number < count_of(blocks); ++number) {
    const Block& block = blocks[number];
    const Pose pose = frames.pose(frames.of_block(number), 0);
    const std::vector<int> planes = surveyed_planes(block, span);
    BlockStretch stretch{std::vector(block.shape.size(), Vec2{1, 1}), std::vector(span.points, HUGE_VAL),
                         std::vector(block.shape.size(), 1.0)};
    std::vector<WarpedPoint> last_column;
    for (Index n = 0; n < block.shape.size(); ++n) {
      if (roles[number][n] == Role::hole && !frames.differ()) continue;
      const IndexGradients plane = metrics[number][n].index_gradients(1);
      std::vector<WarpedPoint> column;
      Vec2 least{HUGE_VAL, HUGE_VAL};
      double volume = 0, length = 0;
      for (const int k : planes) {
        const WarpedPoint at = warp.at(in_space(pose.to_absolute(block.nodes[n]), span.height(k)));
        refuse_fold(warp, block, block.shape.node(n), k, at);
        for (const Vec3 period : periods) {
          if ((n + k) % 37 == 0) refuse_broken_period(warp, at, period);
        }
        const SkewGradients real = warped_gradients(at, plane);
        least = {std::min(least.x, norm(plane.i) / norm(real.i)),
                 std::min(least.y, norm(plane.j) / norm(real.j))};
        stretch.of_planes[k] = std::min(stretch.of_planes[k], 1 / norm(real.k));
        volume += span.weight(k) * at.slopes.determinant();
        length += span.weight(k);
        widen_bounds(at, column.empty() ? at : column.back(), survey.bounds);
        if (!last_column.empty()) widen_bounds(at, last_column[column.size()], survey.bounds);
        survey.largest_skew = std::max(survey.largest_skew, skew_of(real));
        column.push_back(at);
      }
      stretch.of_columns[n] = least;
      stretch.volumes[n] = volume / length;
      last_column = std::move(column);
    }
    for (int k = 0; k < span.points; ++k) {
      if (stretch.of_planes[k] == HUGE_VAL) stretch.of_planes[k] = k > 0 ? stretch.of_planes[k - 1] : 1;
    }
    survey.of_blocks.push_back(std::move(stretch));
  }
  return survey;
}

}  // namespace khamsin
