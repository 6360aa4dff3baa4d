#include "solver/output/walls/wall_sheets.hpp"

#include "grids/walls/wall_mesh.hpp"
#include "solver/output/files/xdmf.hpp"

namespace khamsin {
namespace {

WallSheet sheet_of_side(const Domain& domain, WallSide wall, int number, bool with_mesh) {
  const Block& block = domain.blocks[wall.block];
  std::vector<double> heights = domain.span.is_averaged() ? std::vector{0.0} : domain.span.all_heights();
  if (domain.span.is_periodic()) heights.push_back(domain.span.length);
  const int segments = block.shape.cells(1 - normal_axis(wall.side));
  WallSheet sheet{
      wall_name(domain.blocks, wall), number, wall.block, wall.side, {{segments + 1, count_of(heights)}}};
  if (!with_mesh) return sheet;
  for (int n = 0; n <= segments; ++n) {
    for (const double z : heights)
      sheet.points.push_back(in_space(block.position(block.shape.on_side(wall.side, n)), z));
  }
  for (int n = 0; n < segments; ++n) {
    const WallSegment segment = side_segment(block, wall.side, n);
    const double length =
        !block.has_wall(wall.side, n + 0.5)
            ? 0
            : (norm(segment.tangent(0)) + 4 * norm(segment.tangent(0.5)) + norm(segment.tangent(1))) / 6;
    for (int k = 1; k < count_of(heights); ++k) sheet.areas.push_back(length * (heights[k] - heights[k - 1]));
  }
  return sheet;
}

/// The part of a cell that `locate_on_end` gives to it. Where blocks move, no part is its own for good.
double own_area(const Domain& domain, int block, Node cell) {
  const CompositeGridView<Memory::host> composite = domain.composite().view();
  const ComponentGrid& grid = composite.components[block];
  const Index index = grid.first_cell + grid.shape.index(cell);
  if (domain.frames.any_moves()) return std::abs(domain.blocks[block].cell_area(cell));
  if (composite.cell_uses[index] == CellUse::none) return 0;
  const auto mapping = [&](double a, double b) {
    return map_coordinates<4>(composite, grid, {cell.i + a, cell.j + b});
  };
  const auto is_own = [&](double a, double b) {
    const Location at = locate_on_end(domain, mapping(a, b).position);
    return at.block == block && grid.cell_index(at.coordinates) == index && !is_buried(composite, at);
  };
  const auto jacobian = [&](double a, double b) {
    const Mapping here = mapping(a, b);
    return std::abs(cross(here.along_i, here.along_j));
  };

  constexpr double inset = 1e-3;
  const bool is_overlapped = composite.first_link[index + 1] > composite.first_link[index];
  const double across[3] = {inset, 0.5, 1 - inset};
  int owned = 0;
  for (int n = 0; n < 9; ++n) owned += !is_overlapped || is_own(across[n / 3], across[n % 3]) ? 1 : 0;
  if (owned == 0) return 0;
  if (owned == 9) {
    const double low = 0.5 - 0.5 / std::sqrt(3.0), high = 1 - low;
    return (jacobian(low, low) + jacobian(low, high) + jacobian(high, low) + jacobian(high, high)) / 4;
  }
  constexpr int samples = 16;
  double area = 0;
  for (int n = 0; n < samples * samples; ++n) {
    const Node part{n / samples, n % samples};
    // Staggered, or a border along a grid line would be misplaced by the same amount in every row.
    const double a = (part.i + (part.j + 0.5) / samples) / samples,
                 b = (part.j + 1 - (part.i + 0.5) / samples) / samples;
    if (is_own(a, b)) area += jacobian(a, b) / (samples * samples);
  }
  return area;
}

WallSheet sheet_of_end(const Domain& domain, int block, int side, int number, bool with_mesh) {
  const Block& grid = domain.blocks[block];
  WallSheet sheet{"span." + grid.side_names[side] + "." + grid.name,
                  number,
                  block,
                  side,
                  {{grid.shape.cells(0) + 1, grid.shape.cells(1) + 1}}};
  if (!with_mesh) return sheet;
  for (Index n = 0; n < sheet.shape.size(); ++n)
    sheet.points.push_back(
        in_space(grid.position(sheet.shape.node(n)), side == back_side ? domain.span.length : 0));
  for (Index n = 0; n < Index{grid.shape.cells(0)} * grid.shape.cells(1); ++n)
    sheet.areas.push_back(own_area(domain, block, sheet.cell(n)));
  return sheet;
}

/// Takes its points and areas from the grids to real space.
void warp_sheet(const Domain& domain, WallSheet& sheet) {
  for (Index cell = 0; cell < size_of(sheet.areas); ++cell) {
    if (sheet.areas[cell] == 0) continue;
    const auto corner = [&](int n) { return sheet.points[sheet.corners(cell)[n]]; };
    const auto side_at = [&](double along) {
      const WallSegment segment = side_segment(domain.blocks[sheet.block], sheet.side, sheet.cell(cell).i);
      return std::pair{segment.point(along), segment.normal(along)};
    };
    double ratio = 0;
    for (int n = 0; n < 4; ++n) {  // Gauss's points
      const double a = 0.5 + (n % 2 == 0 ? 1 : -1) / std::sqrt(12.0),
                   b = 0.5 + (n < 2 ? 1 : -1) / std::sqrt(12.0);
      Vec3 at = (1 - b) * ((1 - a) * corner(0) + a * corner(1)) + b * ((1 - a) * corner(3) + a * corner(2)),
           normal{0, 0, 1};
      if (!is_end(sheet.side)) {
        at = in_space(side_at(a).first, at.z);
        normal = in_space(side_at(a).second);
      }
      ratio += norm(domain.warped(sheet.block, at).face(normal)) / 4;
    }
    sheet.areas[cell] *= ratio;
  }
  for (Vec3& point : sheet.points) point = domain.warped(sheet.block, point).position;
}

}  // namespace

std::array<Index, 4> WallSheet::corners(Index index) const {
  const Index first = shape.index(cell(index)), row = shape.points[1];
  return {first, first + row, first + row + 1, first + 1};
}

void WallSheet::write_mesh(const std::vector<Index>& shown, Hdf5File& file) const {
  std::vector<double> coordinates;
  for (const Vec3 point : points) coordinates.insert(coordinates.end(), {point.x, point.y, point.z});
  std::vector<Index> connections;
  for (const Index index : shown) {
    for (const Index corner : corners(index)) connections.push_back(corner);
  }
  file.write_whole(name + "/points", {size_of(points), 3}, coordinates);
  file.write_whole(name + "/cells", {size_of(shown), 4}, connections);
}

std::string WallSheet::describe(const std::string& file, Index shown, const std::string& attributes) const {
  if (shown == 0) return "";
  const std::string source = file + ":/" + name;
  return xdmf::grid(name, shown, 4, xdmf::data(source + "/cells", shown, 4, "Int"),
                    xdmf::data(source + "/points", size_of(points), 3), attributes);
}

std::vector<WallSheet> list_wall_sheets(const Domain& domain, bool with_meshes) {
  std::vector<WallSheet> sheets;
  for (const WallSide wall : list_walls(domain.blocks))
    sheets.push_back(sheet_of_side(domain, wall, count_of(sheets), with_meshes));
  int wall = count_of(sheets);
  for (const int side : list_end_walls(domain.blocks)) {
    for (int block = 0; block < count_of(domain.blocks); ++block)
      sheets.push_back(sheet_of_end(domain, block, side, wall, with_meshes));
    ++wall;
  }
  if (!domain.warp.exists()) return sheets;
  for (WallSheet& sheet : sheets) warp_sheet(domain, sheet);
  return sheets;
}

Location locate_on_end(const Domain& domain, Vec2 position) {
  return locate_anywhere<4>(domain.composite().view(), position);
}

}  // namespace khamsin
