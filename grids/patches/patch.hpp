// One rank's part of one block, on the device: its geometry and its derivatives.
#pragma once

#include "grids/domain/domain.hpp"
#include "grids/patches/patch_metrics.hpp"
#include "kernels/compact/span_sweep.hpp"

namespace khamsin {

/// A patch's points on one side of its block, in rows. On a side of the plane a row runs along the span, and
/// on an end along j.
struct SidePoints {
  Index first_column = 0, column_step = 0;  ///< of the rows' first points
  int rows = 0, width = 0, nk = 0;
  int first = 0,
      patch_first = 0;  ///< the numbers along the block's side of its first row, and of the patch's
  int axis = 0;
  double outward = 0;  ///< +1 if the index grows out of the block, else -1

  KH_INLINE Index size() const { return Index{rows} * width; }
  /// Those in some rows along the block's side. They are numbered afresh.
  SidePoints in_rows(IndexRange along) const {
    SidePoints part = *this;
    part.first = greater(first, along.first);
    part.rows = greater(lesser(first + rows, along.end) - part.first, 0);
    part.first_column += (part.first - first) * column_step;
    return part;
  }
  /// Those in some of the patch's `ni` planes of constant i.
  SidePoints within(IndexRange planes, int ni) const {
    if (axis == 0) return (outward > 0 ? planes.end == ni : planes.first == 0) ? *this : SidePoints{};
    return in_rows({patch_first + planes.first, patch_first + planes.end});
  }
  KH_INLINE Point point(Index n) const {
    const Index column = first_column + n / width * column_step + (axis == 2 ? n % width : 0);
    const Index k = axis < 2 ? n % width : outward > 0 ? nk - 1 : 0;
    return {column, column * nk + k, k};
  }
};

class Patch {
 public:
  Patch(const Domain& domain, int block, LineResources& resources);

  /// Takes the roles of the domain's assembly, and moves the metrics to where the block is then. Views of the
  /// metrics stay valid. In a warp it is collective.
  void place(const Instant& now);
  /// Takes the domain's present quadrature. Until then, integrals have the weights of the last call.
  void update_weights();
  /// The sum of those weights over the plane.
  double area() const { return area_; }

  int block() const { return block_; }
  Index roles_version() const { return domain_.assembly().roles_versions[block_]; }
  const Layout& layout() const { return layout_; }
  /// The block's indices of the patch's point (0, 0).
  Node first() const { return first_; }
  const PatchMetrics& metrics() const { return metrics_; }
  /// Empty if the patch does not reach the side, or the direction is periodic.
  SidePoints side_points(int side) const;

  LineOperator make_operator(const CompactScheme& scheme, int axis) const;
  LineOperator make_operator(const LineSystems& systems, int axis) const {
    return {systems, layout_, axis, lines_[axis], resources_};
  }
  void fill_halos(int axis, FieldsView fields) const;
  /// Both directions and the corners.
  void fill_halos(FieldsView fields) const;
  /// With respect to i and to j. Neither sweep may write what the other uses.
  void differentiate_in_plane(const std::array<SweepFields, 2>& along);
  /// Likewise twice, with work between that needs nothing from other planes of constant i. Where it can, a
  /// CPU takes a few planes at a time through all but the sweeps along i.
  void differentiate_around(const std::array<SweepFields, 2>& first, const SlabTask& between,
                            const std::array<SweepFields, 2>& second);
  /// The derivative along the span, for `sweep_span`.
  SpanSweep span_derivative(IndexRange planes, FieldsView input, AnyFields spare,
                            std::vector<AnyFields> used);

  /// Calls visit(the block's index of the point, its column here) over the patch's plane, j fastest.
  template <class Visit>
  void for_each_column(const Visit& visit) const {
    for (int i = 0; i < layout_.ni; ++i) {
      for (int j = 0; j < layout_.nj; ++j)
        visit(domain_.blocks[block_].shape.index({first_.i + i, first_.j + j}), layout_.column(i, j));
    }
  }

 private:
  void upload_columns();
  void upload_span();
  void place_plane(const Instant& now);

  const Domain& domain_;
  LineResources& resources_;
  double area_ = 0;
  int block_;
  Layout layout_;
  Node first_;
  std::array<LineSplit, 3> lines_;
  DeviceBuffer<double> of_columns_, along_span_;
  Fields of_points_;                   ///< in a warp
  DeviceBuffer<double> in_own_frame_;  ///< the columns' entries, if the block moves
  CachedVersion roles_, weights_;
  double placed_time_ = NAN;
  ResultFactors per_smallest_spacing_;  ///< for the derivative along a bounded span
  PatchMetrics metrics_;
  std::vector<LineOperator> derivatives_;
};

}  // namespace khamsin
