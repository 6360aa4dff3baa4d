// The columns that a CPU's thread sweeps together along the span.
#pragma once

#include "kernels/compact/span_sweep.hpp"

namespace khamsin {

template <class Real>
class SpanTile {
 public:
  /// Has swept the input of its columns, which follow the patch's `first` own ones.
  SpanTile(const SpanSweep& sweep, Index first);

  static void for_each(const SpanSweep& sweep, const std::function<void(SpanTile&)>& visit);

  int width() const { return width_; }
  Index column(int lane) const { return columns_[lane]; }
  /// The first variable along one of the columns. The others follow at the `stride`.
  Real* values(int lane) const { return values_ + lane * pitch_; }
  Index stride() const { return stride_; }

  void sweep_values();

 private:
  static constexpr int most_columns = 16;

  /// `line(lane)` is where the input starts.
  template <class Line>
  void sweep_variable(int variable, const Line& line);
  /// The next tile's part of an array that is not yet on its way.
  AnyFields next_upcoming();

  const SpanSweep& sweep_;
  int width_;
  Index columns_[most_columns] = {};
  Index pitch_, stride_;
  Real *values_, *transposed_;
  int upcoming_fields_ = 0, upcoming_variable_ = 0;
};

}  // namespace khamsin
