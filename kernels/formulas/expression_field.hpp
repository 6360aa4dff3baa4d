// Several expressions, evaluated on the device at points that are fixed in one frame.
#pragma once

#include <algorithm>

#include "kernels/device/fields.hpp"
#include "kernels/formulas/expression.hpp"
#include "kernels/math/pose.hpp"

namespace khamsin {

/// Point `column * heights.size() + k` lies at the k-th height over that column.
struct ExtrudedPoints {
  static constexpr Vec2 skipped{HUGE_VAL, HUGE_VAL};  ///< a column where no formula need have a value

  std::vector<Vec2> columns;
  std::vector<double> heights;

  Index size() const { return size_of(columns) * size_of(heights); }

  /// On the host: value_at(position) for each point, and the default in skipped columns.
  template <class ValueAt>
  auto tabulate(const ValueAt& value_at) const {
    std::vector<decltype(value_at(Vec3{}))> values(size());
    for (Index n = 0; n < size(); ++n) {
      const Vec2 column = columns[n / size_of(heights)];
      if (column.x != skipped.x) values[n] = value_at(in_space(column, heights[n % size_of(heights)]));
    }
    return values;
  }
};

/// Brings positions within straight periodic sides. A period of 0 leaves its direction alone.
struct PeriodicBox {
  Vec2 low, period;

  KH_INLINE Vec2 wrap(Vec2 position) const {
    KH_UNROLL
    for (int axis = 0; axis < 2; ++axis) {
      if (period[axis] > 0 && (position[axis] < low[axis] || position[axis] >= low[axis] + period[axis]))
        position[axis] = low[axis] + wrapped(position[axis] - low[axis], period[axis]);
    }
    return position;
  }
};

/// When expressions are evaluated, and where their points' frame is then. By default it is at rest.
struct Instant {
  double time = 0;
  Pose pose;
  PeriodicBox box;

  KH_INLINE Vec3 position_of(Vec3 own) const {
    return in_space(box.wrap(pose.to_absolute(in_plane(own))), own.z);
  }
};

/// Whether their values at some points change with time.
inline bool must_be_renewed(const std::vector<Expression>& expressions, bool do_points_move) {
  return std::ranges::any_of(expressions, [=](const Expression& expression) {
    return expression.varies_in_time() || (do_points_move && expression.varies_in_space());
  });
}

class ExpressionField {
 public:
  /// Each point keeps the distance from the walls that it has at the `start`.
  ExpressionField(const std::vector<Expression>& expressions, const ExtrudedPoints& points,
                  const Instant& start);

  /// Into a variable for each expression.
  void evaluate(const Instant& now, FieldsView values) const {
    fill(now, values.data, nullptr, 1, values.stride);
  }
  /// Into a struct for each point, which has a double for each expression.
  template <class Values>
  void evaluate(const Instant& now, DeviceView<Values> values, DeviceView<Values> rates) const {
    fill(now, reinterpret_cast<double*>(values.data), reinterpret_cast<double*>(rates.data),
         sizeof(Values) / sizeof(double), 1);
  }

 private:
  void fill(const Instant& now, double* values, double* rates, Index point_stride,
            Index expression_stride) const;

  DeviceBuffer<Instruction> instructions_;
  DeviceBuffer<int> starts_;  ///< of each expression, with the end after the last
  DeviceBuffer<Vec2> columns_;
  DeviceBuffer<double> heights_;
  DeviceBuffer<double> wall_distances_;  ///< of each point, if any expression uses them
  DeviceBuffer<Vec3> real_positions_;    ///< likewise; in an annulus, turned back by the angle of their y
  double angle_per_y_ = 0;
};

}  // namespace khamsin
