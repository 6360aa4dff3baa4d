#include "kernels/device/launch.cuh"
#include "kernels/formulas/expression_field.hpp"
#include "kernels/formulas/expression_steps.hpp"
#include "kernels/math/basis.hpp"

namespace khamsin {
namespace {

struct EvaluateExpressions {
  DeviceView<const Instruction> instructions;
  DeviceView<const int> starts;
  DeviceView<const Vec2> columns;
  DeviceView<const double> heights, wall_distances;
  DeviceView<const Vec3> real_positions;
  double angle_per_y;
  Instant now;
  double *values, *rates;
  Index point_stride, expression_stride;

  KH_INLINE void operator()(Index n) const {
    const QuotientRemainder at = split(n, static_cast<int>(heights.size));
    if (columns[at.outer].x == HUGE_VAL) return;
    const Vec3 position = now.position_of(in_space(columns[at.outer], heights[at.inner])),
               velocity = in_space(now.pose.velocity_at(now.pose.to_absolute(columns[at.outer])));
    RealPlace real;
    if (real_positions.size > 0) {
      real.position = Basis::at_angle(angle_per_y * position.y).to_cartesian(real_positions[n]);
      real.velocity = angle_per_y * velocity.y * round_axis(real.position);
    }
    for (int expression = 0; expression + 1 < starts.size; ++expression) {
      const ValueAndRate result =
          evaluate(instructions.data + starts[expression], instructions.data + starts[expression + 1],
                   position, now.time, velocity, wall_distances.size > 0 ? wall_distances[n] : 0.0, real);
      const Index entry = n * point_stride + expression * expression_stride;
      values[entry] = result.value;
      if (rates != nullptr) rates[entry] = result.rate;
    }
  }
};

}  // namespace

ExpressionField::ExpressionField(const std::vector<Expression>& expressions, const ExtrudedPoints& points,
                                 const Instant& start)
    : columns_(points.columns), heights_(points.heights) {
  std::vector<Instruction> all;
  std::vector<int> starts{0};
  for (const Expression& expression : expressions) {
    all.insert(all.end(), expression.instructions().begin(), expression.instructions().end());
    starts.push_back(count_of(all));
    const Surroundings& used = expression.surroundings();
    if (used.wall_distance && wall_distances_.size() == 0)
      wall_distances_ =
          DeviceBuffer(points.tabulate([&](Vec3 at) { return used.wall_distance(start.position_of(at)); }));
    if (!used.real_position || real_positions_.size() > 0) continue;
    angle_per_y_ = used.angle_per_y;
    real_positions_ = DeviceBuffer(points.tabulate([&](Vec3 own) {
      const Vec3 at = start.position_of(own);
      return Basis::at_angle(angle_per_y_ * at.y).from_cartesian(used.real_position(at, start.time));
    }));
  }
  instructions_ = DeviceBuffer(all);
  starts_ = DeviceBuffer(starts);
}

void ExpressionField::fill(const Instant& now, double* values, double* rates, Index point_stride,
                           Index expression_stride) const {
  for_each(columns_.size() * heights_.size(),
           EvaluateExpressions{instructions_.view(), starts_.view(), columns_.view(), heights_.view(),
                               wall_distances_.view(), real_positions_.view(), angle_per_y_, now, values,
                               rates, point_stride, expression_stride});
}

}  // namespace khamsin
