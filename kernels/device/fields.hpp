// How a patch's points lie in memory, and sets of variables stored on them.
#pragma once

#include "kernels/device/buffer.hpp"

namespace khamsin {

/// k is the fastest index, then j. Halos pad i and j; a periodic span wraps by index.
struct Layout {
  int ni = 0, nj = 0, nk = 0;
  int halo_i = 0, halo_j = 0;

  KH_INLINE int extent(int axis) const { return axis == 0 ? ni : axis == 1 ? nj : nk; }
  KH_INLINE int halo(int axis) const { return axis == 0 ? halo_i : axis == 1 ? halo_j : 0; }
  /// Odd, which keeps the stride along i off powers of two.
  KH_INLINE int pitch() const { return (nj + 2 * halo_j) | 1; }
  KH_INLINE Index column(int i, int j) const { return Index{i + halo_i} * pitch() + j + halo_j; }
  KH_INLINE Index index(int i, int j, int k) const { return column(i, j) * nk + k; }
  KH_INLINE Index stride(int axis) const { return axis == 0 ? Index{pitch()} * nk : axis == 1 ? nk : 1; }
  KH_INLINE Index columns() const { return Index{ni + 2 * halo_i} * pitch(); }
  KH_INLINE Index points() const { return Index{ni} * nj * nk; }
  /// Distance between variables. The offset keeps one point's variables in different cache sets.
  KH_INLINE Index field_stride() const { return (columns() * nk + 511) / 512 * 512 + 24; }
};

/// A point of a patch. Its column addresses what is stored once for the plane.
struct Point {
  Index column, index, k;
};

/// A flat count split as (count / inner, count % inner). Division is several times cheaper in 32 bits.
struct QuotientRemainder {
  Index outer;
  int inner;
};

KH_INLINE QuotientRemainder split(Index n, int inner) {
  const Index outer =
      n >> 32 == 0 ? Index{static_cast<std::uint32_t>(n) / static_cast<std::uint32_t>(inner)} : n / inner;
  return {outer, static_cast<int>(n - outer * inner)};
}

/// Counting the patch's own columns.
KH_INLINE Point point_in_nth_column(const Layout& layout, Index n, int k) {
  const QuotientRemainder in_plane = split(n, layout.nj);
  const Index column = layout.column(static_cast<int>(in_plane.outer), in_plane.inner);
  return {column, column * layout.nk + k, k};
}

/// The patch's n-th own point.
KH_INLINE Point nth_point(const Layout& layout, Index n) {
  const QuotientRemainder along_span = split(n, layout.nk);
  return point_in_nth_column(layout, along_span.outer, along_span.inner);
}

/// Consecutive variables of one patch, in device memory.
template <class Real>
struct FieldsOf {
  using Value = Real;
  Real* data = nullptr;
  Index stride = 0;
  int count = 0;

  KH_INLINE static constexpr bool is_single() { return sizeof(Real) == sizeof(float); }
  KH_INLINE Real& operator()(int variable, Index index) const { return data[variable * stride + index]; }
  KH_INLINE double get(int variable, Index index) const { return (*this)(variable, index); }
  KH_INLINE void set(int variable, Index index, double value) const {
    (*this)(variable, index) = static_cast<Real>(value);
  }
  KH_INLINE FieldsOf part(int first, int variables) const {
    return {data + first * stride, stride, variables};
  }
  KH_INLINE FieldsOf shifted(Index points) const { return {data + points, stride, count}; }
  DeviceView<Real> variable(int number) const { return {data + number * stride, stride}; }
};

using FieldsView = FieldsOf<double>;

/// Fields of either precision. Each access tests which, so a loop that must vectorise takes `as` instead.
class AnyFields {
 public:
  using Value = double;  ///< in which to work with them

  AnyFields() = default;
  template <class Real>
  KH_HOST_DEVICE AnyFields(FieldsOf<Real> fields)
      : stride(fields.stride), count(fields.count), is_single_(fields.is_single()), data_(fields.data) {}
  /// Each variable takes the first half of the memory of its like among `fields`.
  static AnyFields single_in(FieldsView fields) {
    return FieldsOf<float>{reinterpret_cast<float*>(fields.data), 2 * fields.stride, fields.count};
  }

  Index stride = 0;
  int count = 0;

  KH_INLINE bool is_single() const { return is_single_; }
  template <class Real>
  KH_INLINE FieldsOf<Real> as() const {
    return {static_cast<Real*>(data_), stride, count};
  }
  KH_INLINE double get(int variable, Index index) const {
    return is_single_ ? as<float>().get(variable, index) : as<double>().get(variable, index);
  }
  KH_INLINE void set(int variable, Index index, double value) const {
    is_single_ ? as<float>().set(variable, index, value) : as<double>().set(variable, index, value);
  }
  KH_INLINE AnyFields part(int first, int variables) const {
    AnyFields some = shifted(first * stride);
    some.count = variables;
    return some;
  }
  KH_INLINE AnyFields shifted(Index points) const {
    AnyFields moved = *this;
    moved.data_ = static_cast<char*>(data_) + points * value_bytes();
    return moved;
  }
  KH_INLINE Index value_bytes() const { return is_single_ ? sizeof(float) : sizeof(double); }
  /// Calls visit(the fields as they are typed).
  template <class Visit>
  void visit(const Visit& visit) const {
    is_single_ ? visit(as<float>()) : visit(as<double>());
  }

 private:
  bool is_single_ = false;
  void* data_ = nullptr;
};

class Fields {
 public:
  Fields() = default;
  Fields(const Layout& layout, int count)
      : values_(DeviceBuffer<double>::lazily_zeroed(layout.field_stride() * count)),
        stride_(layout.field_stride()),
        count_(count) {}

  FieldsView view() { return {values_.view().data, stride_, count_}; }
  void clear() { values_.clear(); }

 private:
  DeviceBuffer<double> values_;
  Index stride_ = 0;
  int count_ = 0;
};

/// Points of an (i, j, k) array in the host's memory, from `first` on.
struct StridedPoints {
  double* data = nullptr;
  Index shape[3] = {}, first[3] = {};
};

/// One variable with its padding, where the host can reach it: in place on a CPU, and otherwise as a copy.
class FieldOnHost {
 public:
  /// The fields may be empty.
  FieldOnHost(const Layout& layout, FieldsView fields, int variable);

  /// The patch's own.
  StridedPoints points() const { return points_; }
  /// Copies changed points back to the device.
  void write_back() const;

 private:
  DeviceView<double> on_device_;
  std::vector<double> copy_;
  StridedPoints points_;
};

/// Some of a patch's points: `count` along each axis, from `first` on and a `step` apart.
struct PointLattice {
  int first[3], step[3], count[3];
};

/// One variable on those points alone, as an array of their shape on the host.
std::vector<double> download_points(const Layout& layout, FieldsView fields, int variable,
                                    const PointLattice& points);
/// One variable on the patch's own points, as an (ni, nj, nk) array on the host.
std::vector<double> download_field(const Layout& layout, FieldsView fields, int variable);
/// The reverse of `download_field`.
void upload_field(const Layout& layout, FieldsView fields, int variable, const std::vector<double>& values);

}  // namespace khamsin
