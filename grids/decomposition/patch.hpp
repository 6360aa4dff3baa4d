// One rank's part of one block, on the device: its geometry and its derivatives.
#pragma once

#include "grids/domain.hpp"
#include "kernels/compact/line_operator.hpp"

namespace khamsin {

/// What is stored once for each column of points along the span.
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

  FieldsView values;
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
  /// The volume that each point of the column stands for in an integral over the domain.
  KH_INLINE double volume(Index column) const { return values(share, column); }
  KH_INLINE Vec2 position(Index column) const { return {values(x, column), values(y, column)}; }

  /// From derivatives along i, j and k.
  KH_INLINE Vec3 gradient(Index column, double along_i, double along_j, double along_k) const {
    return in_space(inverse_area(column) * (along_i * face(0, column) + along_j * face(1, column)),
                    along_k * over_dz);
  }
};

/// A patch's points on one side of its block, counted along the side and then the span.
struct SidePoints {
  Index first_column = 0, column_step = 0;
  int columns = 0, nk = 0;
  int first = 0;  ///< the first column's number along the block's side
  int axis = 0;
  double outward = 0;  ///< +1 if the index grows out of the block, else -1

  KH_INLINE Index size() const { return Index{columns} * nk; }
  KH_INLINE Point point(Index n) const {
    const Index column = first_column + n / nk * column_step;
    return {column, column * nk + n % nk};
  }
};

/// What to differentiate along one direction, and where the result goes.
struct Derivative {
  FieldsView input, output;
  Store store = Store::assign;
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
  /// Empty if the patch does not reach the side.
  SidePoints side_points(int side) const;

  LineOperator make_operator(const CompactScheme& scheme, int axis) const;
  void fill_halos(
      int axis, FieldsView fields, const OverlappedWork& overlapped_work = [] {}) const;
  /// Both directions and the corners.
  void fill_halos(FieldsView fields) const;
  /// With respect to each index: k first, which a 2-D patch leaves out, then i, then j.
  void differentiate(const std::array<Derivative, 3>& along, Halos halos);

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

  const Domain& domain_;
  LineResources& resources_;
  int block_;
  Layout layout_;
  Node first_;
  std::array<LineSplit, 3> lines_;
  DeviceBuffer<double> plane_;
  PlaneView plane_view_;
  std::vector<LineOperator> derivatives_;
};

}  // namespace khamsin
