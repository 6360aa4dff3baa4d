#include "solver/output/files/grid_files.hpp"

#include <fmt/format.h>

#include <regex>

#include "kernels/text/text_file.hpp"
#include "solver/output/files/xdmf.hpp"

namespace khamsin {

std::vector<int> Selection::indices(int axis, int first, int count) const {
  if (axis == 2 && plane >= 0) return {plane};
  std::vector<int> chosen;
  for (int index = first; index < first + count; ++index) {
    if (index % stride[axis] == 0) chosen.push_back(index);
  }
  return chosen;
}

std::string Selection::mesh_name() const {
  const std::string thinning =
      stride == std::array{1, 1, 1} ? "" : fmt::format("_{}x{}x{}", stride[0], stride[1], stride[2]);
  return "mesh" + thinning + (plane >= 0 ? fmt::format("_plane{}", plane) : "") + ".h5";
}

ViewMesh::ViewMesh(const Domain& domain, const Selection& selection, BlockStates states)
    : domain_(domain),
      selection_(selection),
      states_(std::move(states)),
      heights_(selection.indices(2, 0, domain.span.points)) {
  if (domain.span.points == 1) selection_.plane = -1;
  for (int block = 0; block < count_of(domain.blocks); ++block) blocks_.push_back(select_plane(block));
}

ViewMesh::OfBlock ViewMesh::select_plane(int block) const {
  const Block& grid = domain_.blocks[block];
  const std::vector<int> along_i = selection_.indices(0, 0, grid.shape.points[0]),
                         along_j = selection_.indices(1, 0, grid.shape.points[1]);
  const Shape thinned{{count_of(along_i), count_of(along_j)}, {grid.is_closed(0), grid.is_closed(1)}};
  OfBlock result{thinned};
  result.nodes.reserve(thinned.size());
  result.quads.reserve(thinned.size());
  for (Index n = 0; n < thinned.size(); ++n)
    result.nodes.push_back(grid.shape.index({along_i[thinned.node(n).i], along_j[thinned.node(n).j]}));

  const auto covers_hole = [&](Node cell) {
    for (int i = along_i[cell.i]; i <= lesser(along_i[cell.i] + selection_.stride[0], grid.shape.points[0]);
         ++i) {
      for (int j = along_j[cell.j]; j <= lesser(along_j[cell.j] + selection_.stride[1], grid.shape.points[1]);
           ++j) {
        if (states_.roles[block][grid.shape.index({i, j})] == Role::hole) return true;
      }
    }
    return false;
  };
  const Metric& metric = domain_.metrics[block].front();
  for (Index n = 0; n < thinned.size(); ++n) {
    const Node cell = thinned.node(n), opposite{cell.i + 1, cell.j + 1};
    if (!thinned.has(opposite) || covers_hole(cell)) continue;
    std::array<Index, 4> quad{n, thinned.index(cell.moved(0, 1)), thinned.index(opposite),
                              thinned.index(cell.moved(1, 1))};
    if (cross(metric.face[0], metric.face[1]) < 0) std::swap(quad[1], quad[3]);
    result.quads.push_back(quad);
  }
  return result;
}

void ViewMesh::write(const Path& folder, const Communicator& ranks) const {
  Hdf5File file = Hdf5File::create(folder / selection_.mesh_name(), &ranks);
  write(file);
  file.commit();
}

void ViewMesh::write(Hdf5File& file) const {
  const Index nk = size_of(heights_);
  for (int block = 0; block < count_of(blocks_); ++block) {
    const Block& grid = domain_.blocks[block];
    const OfBlock& plane = blocks_[block];
    file.write_rows<double>(grid.name + "/points", points(block), 3, [&](Index n, double* position) {
      const Vec3 own = in_space(grid.nodes[plane.nodes[n / nk]], domain_.span.height(heights_[n % nk])),
                 at = domain_.warped(block, own, states_.placements[block]).position;
      for (int axis = 0; axis < 3; ++axis)
        position[axis] = std::isfinite(at[axis]) ? at[axis] : 0;  // a hole may have none
    });
    file.write_rows<Index>(
        grid.name + "/cells", size_of(plane.quads) * layers(), corners(), [&](Index n, Index* cell) {
          for (int corner = 0; corner < corners(); ++corner)
            cell[corner] = plane.quads[n / layers()][corner % 4] * nk + n % layers() + corner / 4;
        });
  }
}

void ViewMesh::write_if_shared(const Path& folder, const Communicator& ranks) const {
  if (domain_.frames.any_moves()) return;
  if (ranks.sum(ranks.is_root() && !exists(folder / selection_.mesh_name()) ? 1 : 0) > 0)
    write(folder, ranks);
}

void ViewMesh::write_if_own(Hdf5File& file) const {
  if (!domain_.frames.any_moves()) return;
  write(file);
  write_planes(file);
}

void ViewMesh::write_planes(Hdf5File& file) const {
  for (int block = 0; block < count_of(blocks_); ++block) {
    const Block& grid = domain_.blocks[block];
    std::vector<double> x, y;
    std::vector<std::uint8_t> roles;
    for (const Index n : blocks_[block].nodes) {
      const Vec2 at = states_.placements[block].to_absolute(grid.nodes[n]);
      x.push_back(at.x);
      y.push_back(at.y);
      roles.push_back(static_cast<std::uint8_t>(states_.roles[block][n]));
    }
    const std::vector<Index> shape{blocks_[block].shape.points[0], blocks_[block].shape.points[1]};
    file.write_whole(grid.name + "/x", shape, x);
    file.write_whole(grid.name + "/y", shape, y);
    file.write_whole(grid.name + "/role", shape, roles);
  }
}

std::vector<MeshSize> ViewMesh::sizes() const {
  std::vector<MeshSize> all(blocks_.size());
  for (int block = 0; block < count_of(all); ++block)
    all[block] = {points(block), size_of(blocks_[block].quads) * layers()};
  return all;
}

void remove_meshes(const Path& folder) {
  static const std::regex mesh_name(R"(mesh(_\d+x\d+x\d+)?(_plane\d+)?\.h5)");
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (std::regex_match(entry.path().filename().string(), mesh_name)) std::filesystem::remove(entry.path());
  }
}

std::string ViewMesh::describe(const std::string& file, const std::vector<std::string>& variables) const {
  return joined(describe(sizes(), file, variables, {}), "");
}

std::vector<std::string> ViewMesh::describe(const std::vector<MeshSize>& sizes, const std::string& file,
                                            const std::vector<std::string>& variables,
                                            std::optional<Index> snapshot) const {
  const std::string mesh_file = domain_.frames.any_moves() ? file : selection_.mesh_name();
  std::vector<std::string> grids(sizes.size());
  for (int block = 0; block < count_of(sizes); ++block) {
    const std::string& name = domain_.blocks[block].name;
    const std::string mesh = fmt::format("{}:/{}", mesh_file, name);
    const auto [points, cells] = sizes[block];
    if (cells == 0) continue;
    std::string attributes;
    for (const std::string& variable : variables) {
      attributes += xdmf::attribute(variable, xdmf::data(fmt::format("{}:/{}/{}", file, name, variable),
                                                         points, 1, variable == "role" ? "UChar" : "Float"));
    }
    grids[block] = xdmf::grid(xdmf::grid_name(name, snapshot), cells, corners(),
                              xdmf::data(mesh + "/cells", cells, corners(), "Int"),
                              xdmf::data(mesh + "/points", points, 3), attributes);
  }
  return grids;
}

namespace {

void write_real_positions(const Domain& domain, int block, Hdf5File& file) {
  const Block& grid = domain.blocks[block];
  const Pose pose = domain.pose(block);
  for (int axis = 0; axis < 3; ++axis) {
    file.write_points(fmt::format("{}/{}", grid.name, "XYZ"[axis]),
                      {grid.shape.points[0], grid.shape.points[1], domain.span.points}, [&](Index n) {
                        const auto [column, k] = split(n, domain.span.points);
                        return domain.warped(block, in_space(grid.nodes[column], domain.span.height(k)), pose)
                            .position[axis];
                      });
  }
}

}  // namespace

void write_grid(const Domain& domain, const Path& folder, const Communicator& ranks) {
  const ViewMesh mesh(domain, {.plane = 0});
  if (!domain.frames.any_moves()) mesh.write(folder, ranks);
  if (!ranks.is_root()) return;

  Hdf5File file = Hdf5File::create(folder / "grid.h5");
  domain.frames.any_moves() ? mesh.write_if_own(file) : mesh.write_planes(file);
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const Block& grid = domain.blocks[block];
    file.set_attribute("order", {1.0 * block}, grid.name);
    file.set_attribute("periodic", {grid.shape.periodic[0] ? 1.0 : 0.0, grid.shape.periodic[1] ? 1.0 : 0.0},
                       grid.name);
    file.set_attribute("period", {grid.period[0].x, grid.period[0].y, grid.period[1].x, grid.period[1].y},
                       grid.name);
    if (domain.warp.exists()) write_real_positions(domain, block, file);
  }
  if (domain.warp.is_annulus()) file.set_attribute("passages", {1.0 * domain.warp.passages()});
  std::vector<double> heights(domain.span.points);
  for (int k = 0; k < domain.span.points; ++k) heights[k] = domain.span.height(k);
  file.write_whole("z", {domain.span.points}, heights);
  file.set_attribute("span_length", {domain.span.length});
  file.set_attribute("format_version", {output_format_version});
  file.set_attribute("draws_by_mass", {1});  // tells a resumed run that no earlier release began it
  file.commit();
  write_text_file(folder / "grid.xdmf", xdmf::instant(0, mesh.describe("grid.h5", {"role"})));
}

}  // namespace khamsin
