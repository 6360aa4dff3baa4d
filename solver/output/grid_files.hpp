// grid.h5, and the meshes on which ParaView shows the fields.
#pragma once

#include "grids/domain.hpp"
#include "solver/output/hdf5_file.hpp"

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

/// The selected points of each block with cells between them. Holes have no cells, and an O-grid's seam has.
class ViewMesh {
 public:
  ViewMesh(const Domain& domain, const Selection& selection);

  /// Collective.
  void write(const Path& folder, const Communicator& ranks) const;
  /// The grids cannot change on a resume, so a mesh that the folder has is the right one. Collective.
  void write_if_missing(const Path& folder, const Communicator& ranks) const;
  Index points(int block) const { return size_of(blocks_[block].nodes) * size_of(heights_); }
  /// The XDMF grids, with these variables of a file of (ni, nj, nk) arrays.
  std::string describe(const std::string& file, const std::vector<std::string>& variables,
                       std::optional<Index> snapshot = {}) const;

 private:
  struct OfBlock {
    std::vector<Index> nodes;                 ///< in the block
    std::vector<std::array<Index, 4>> quads;  ///< anticlockwise, in `nodes`
  };

  int corners() const { return heights_.size() > 1 ? 8 : 4; }
  Index layers() const { return greater(size_of(heights_) - 1, Index{1}); }
  OfBlock select_plane(int block) const;

  const Domain& domain_;
  Selection selection_;
  std::vector<int> heights_;
  std::vector<OfBlock> blocks_;
};

/// Before a new run, whose grids may be others.
void remove_meshes(const Path& folder);

/// grid.h5, and grid.xdmf with the mesh of its first plane. Collective.
void write_grid(const Domain& domain, const Path& folder, const Communicator& ranks);

}  // namespace khamsin
