// grid.h5, and the meshes on which ParaView shows the fields.
#pragma once

#include "grids/domain/domain.hpp"
#include "solver/output/files/hdf5_file.hpp"

namespace khamsin {

/// Of the whole output folder; grid.h5 carries it.
inline constexpr double output_format_version = 2;

/// Which points are written: every stride-th, and on one span plane or all (-1).
struct Selection {
  std::array<int, 3> stride{1, 1, 1};
  int plane = -1;

  /// The selected ones among `count` indices from `first`.
  std::vector<int> indices(int axis, int first, int count) const;
  std::string mesh_name() const;
};

/// Where the blocks are in a file, and which of their points are holes.
struct BlockStates {
  std::vector<Placement> placements;
  std::vector<std::vector<Role>> roles;

  static BlockStates of(const Domain& domain) {
    return {domain.frames.placements(domain.time(), domain.time()), domain.assembly().roles};
  }
};

/// What XDMF must know of one block's mesh.
struct MeshSize {
  Index points, cells;
};

/// The selected points of each block with cells between them. Holes have no cells, and an O-grid's seam has.
///
/// Blocks at rest share a mesh file among all the files with the same selection. Where any moves, each file
/// holds its own mesh.
class ViewMesh {
 public:
  ViewMesh(const Domain& domain, const Selection& selection, BlockStates states);
  ViewMesh(const Domain& domain, const Selection& selection)
      : ViewMesh(domain, selection, BlockStates::of(domain)) {}

  // These are collective.
  void write(const Path& folder, const Communicator& ranks) const;
  /// The grids cannot change on a resume, so a shared mesh that the folder has is the right one.
  void write_if_shared(const Path& folder, const Communicator& ranks) const;
  /// Where blocks move, writes each block's x, y and role into the file itself.
  void write_if_own(Hdf5File& file) const;
  /// Each block's x, y and role alone.
  void write_planes(Hdf5File& file) const;

  std::vector<MeshSize> sizes() const;
  Index points(int block) const { return size_of(blocks_[block].nodes) * size_of(heights_); }
  /// The XDMF grids, with these variables of a file of (ni, nj, nk) arrays.
  std::string describe(const std::string& file, const std::vector<std::string>& variables) const;
  /// The same block by block, for a snapshot whose own mesh may have had other holes.
  std::vector<std::string> describe(const std::vector<MeshSize>& sizes, const std::string& file,
                                    const std::vector<std::string>& variables,
                                    std::optional<Index> snapshot) const;

 private:
  struct OfBlock {
    Shape shape;
    std::vector<Index> nodes;                 ///< in the block
    std::vector<std::array<Index, 4>> quads;  ///< anticlockwise, in `nodes`
  };

  void write(Hdf5File& file) const;
  int corners() const { return heights_.size() > 1 ? 8 : 4; }
  Index layers() const { return greater(size_of(heights_) - 1, Index{1}); }
  OfBlock select_plane(int block) const;

  const Domain& domain_;
  Selection selection_;
  BlockStates states_;
  std::vector<int> heights_;
  std::vector<OfBlock> blocks_;
};

/// Removes an earlier run's meshes, since a new run may have other grids.
void remove_meshes(const Path& folder);

/// grid.h5, and grid.xdmf with the mesh of its first plane, as the blocks are now. Collective.
void write_grid(const Domain& domain, const Path& folder, const Communicator& ranks);

}  // namespace khamsin
