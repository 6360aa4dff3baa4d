// Several expressions, evaluated on the device at fixed points.
#pragma once

#include "kernels/device/fields.hpp"
#include "kernels/math/expression.hpp"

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

class ExpressionField {
 public:
  ExpressionField(const std::vector<Expression>& expressions, const ExtrudedPoints& points);

  /// Into a variable for each expression.
  void evaluate(double time, FieldsView values) const { fill(time, values.data, nullptr, 1, values.stride); }
  /// Into a struct for each point, which has a double for each expression.
  template <class Values>
  void evaluate(double time, DeviceView<Values> values, DeviceView<Values> rates) const {
    fill(time, reinterpret_cast<double*>(values.data), reinterpret_cast<double*>(rates.data),
         sizeof(Values) / sizeof(double), 1);
  }

 private:
  void fill(double time, double* values, double* rates, Index point_stride, Index expression_stride) const;

  DeviceBuffer<Instruction> instructions_;
  DeviceBuffer<int> starts_;  ///< of each expression, with the end after the last
  DeviceBuffer<Vec2> columns_;
  DeviceBuffer<double> heights_;
};

}  // namespace khamsin
