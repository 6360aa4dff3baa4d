// One rank's part of one block, on the device: its geometry and its derivatives.
#pragma once

#include "grids/domain.hpp"
#include "kernels/compact/span_sweep.hpp"

namespace khamsin {

/// What is stored once for each column of points along the span, and once for each k.
struct PlaneView {
  enum Entry {
    face_ix,
    face_iy,
    face_jx,
    face_jy,
    cell_area,
    over_area,
    is_solved,
    is_active,
    residual_x,
    residual_y,
    share,
    x,
    y,
    entries
  };

  enum SpanEntry { over_spacing, span_share, span_entries };

  FieldsView values, along_span;
  /// Of the span's smallest spacing, or 0 in two dimensions. Derivatives along k are per that length, so that
  /// no kernel but their sweep need know of a stretched span.
  double over_dz = 0;

  KH_INLINE Vec2 face(int axis, Index column) const {
    return {values(face_ix + 2 * axis, column), values(face_iy + 2 * axis, column)};
  }
  KH_INLINE double area(Index column) const { return values(cell_area, column); }
  KH_INLINE double inverse_area(Index column) const { return values(over_area, column); }
  // 1 or 0, as factors. Solved and fringe points are active.
  KH_INLINE double solved(Index column) const { return values(is_solved, column); }
  KH_INLINE double active(Index column) const { return values(is_active, column); }
  KH_INLINE Vec2 residual(Index column) const {
    return {values(residual_x, column), values(residual_y, column)};
  }
  /// The area and the volume that a point stands for in an integral over an end and over the domain.
  KH_INLINE double counted_area(Index column) const { return values(share, column); }
  KH_INLINE double volume(Point at) const { return counted_area(at.column) * along_span(span_share, at.k); }
  KH_INLINE double over_span_spacing(Point at) const { return along_span(over_spacing, at.k); }
  KH_INLINE Vec2 position(Index column) const { return {values(x, column), values(y, column)}; }

  /// From derivatives along i, j and k.
  KH_INLINE Vec3 gradient(Index column, double along_i, double along_j, double along_k) const {
    const double scale = inverse_area(column);
    return in_space(along_i * (scale * face(0, column)) + along_j * (scale * face(1, column)),
                    along_k * over_dz);
  }
};

/// A patch's points on one side of its block, in rows. On a side of the plane a row runs along the span, and
/// on an end along j.
struct SidePoints {
  Index first_column = 0, column_step = 0;  ///< of the rows' first points
  int rows = 0, width = 0, nk = 0;
  int first = 0;  ///< the first row's number along the block's side
  int axis = 0;
  double outward = 0;  ///< +1 if the index grows out of the block, else -1

  KH_INLINE Index size() const { return Index{rows} * width; }
  /// Those in some planes of constant i, out of `ni`. They are numbered afresh.
  SidePoints within(IndexRange planes, int ni) const {
    SidePoints part = *this;
    if (axis == 0) return (outward > 0 ? planes.end == ni : planes.first == 0) ? part : SidePoints{};
    part.first_column += planes.first * column_step;
    part.first += planes.first;
    part.rows = planes.end - planes.first;
    return part;
  }
  KH_INLINE Point point(Index n) const {
    const Index column = first_column + n / width * column_step + (axis == 2 ? n % width : 0);
    const Index k = axis < 2 ? n % width : outward > 0 ? nk - 1 : 0;
    return {column, column * nk + k, k};
  }
};

enum class Halos { filled, stale };

class Patch {
 public:
  Patch(const Domain& domain, int block, LineResources& resources);

  int block() const { return block_; }
  const Layout& layout() const { return layout_; }
  /// The block's indices of the patch's point (0, 0).
  Node first() const { return first_; }
  PlaneView plane() const { return plane_view_; }
  /// Empty if the patch does not reach the side, or the direction is periodic.
  SidePoints side_points(int side) const;

  LineOperator make_operator(const CompactScheme& scheme, int axis) const;
  void fill_halos(
      int axis, FieldsView fields, const OverlappedWork& overlapped_work = [] {}) const;
  /// Both directions and the corners.
  void fill_halos(FieldsView fields) const;
  /// With respect to i and to j. Neither sweep may write what the other uses.
  void differentiate_in_plane(const std::array<SweepFields, 2>& along, Halos halos);
  /// Likewise twice, with work between that needs nothing from other planes of constant i. Where it can, a
  /// CPU takes a few planes at a time through all but the sweeps along i. The second sweeps' halos are stale.
  void differentiate_around(const std::array<SweepFields, 2>& first, Halos halos, const SlabWork& between,
                            const std::array<SweepFields, 2>& second);
  /// The derivative along the span, for `sweep_span`.
  SpanSweep span_derivative(IndexRange planes, FieldsView input, FieldsView spare,
                            std::vector<FieldsView> used);

  /// Calls visit(the block's index of the point, its column here) over the patch's plane, j fastest.
  template <class Visit>
  void for_each_column(const Visit& visit) const {
    for (int i = 0; i < layout_.ni; ++i) {
      for (int j = 0; j < layout_.nj; ++j)
        visit(domain_.blocks[block_].shape.index({first_.i + i, first_.j + j}), layout_.column(i, j));
    }
  }

 private:
  void upload_plane();
  void upload_span();

  const Domain& domain_;
  LineResources& resources_;
  int block_;
  Layout layout_;
  Node first_;
  std::array<LineSplit, 3> lines_;
  DeviceBuffer<double> plane_, along_span_;
  ResultShares per_smallest_spacing_;  ///< for the derivative along a bounded span
  PlaneView plane_view_;
  std::vector<LineOperator> derivatives_;
};

}  // namespace khamsin
