// The walls as surfaces in space, for the maps that are drawn on them.
#pragma once

#include "grids/domain/domain.hpp"
#include "solver/output/files/hdf5_file.hpp"

namespace khamsin {

/// A side of a block, whose nodes count along it and then the span, or one block's part of an end. A span
/// along which all is averaged is one cell deep, and a periodic direction repeats its first nodes. Points and
/// areas are real.
struct WallSheet {
  std::string name;  ///< the wall's, and on an end the block's too
  int wall, block, side;
  Shape shape;
  std::vector<Vec3> points;
  std::vector<double> areas;  ///< of the cells. On an end, only the part that no other block has

  Index cell_index(Node cell) const { return Index{cell.i} * shape.cells(1) + cell.j; }
  Node cell(Index index) const { return Shape{{shape.cells(0), shape.cells(1)}}.node(index); }
  std::array<Index, 4> corners(Index index) const;

  /// Writes `points`, and these of the cells as `cells`.
  void write_mesh(const std::vector<Index>& shown, Hdf5File& file) const;
  /// The XDMF grid of that mesh.
  std::string describe(const std::string& file, Index shown, const std::string& attributes) const;
};

/// The sheets of `list_walls`, then each block's part of each of `list_end_walls`. Only the rank that
/// writes them needs their points and areas.
std::vector<WallSheet> list_wall_sheets(const Domain& domain, bool with_meshes);

/// In the one block that has a position on an end. Its block is -1 if there is no gas there.
Location locate_on_end(const Domain& domain, Vec2 position);

}  // namespace khamsin
