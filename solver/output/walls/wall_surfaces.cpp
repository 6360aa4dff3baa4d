#include "solver/output/walls/wall_surfaces.hpp"

#include <algorithm>

#include "solver/output/files/xdmf.hpp"

namespace khamsin {
namespace {

/// One of a sheet's nodes, as its block knows it.
struct SheetNode {
  Index original;  ///< in the sheet: another than itself if it is a periodic repeat
  bool is_hole;
  double area;  ///< in an integral over the wall, in which each position counts once
};

SheetNode sheet_node(const Domain& domain, const WallSheet& sheet, const std::vector<double>& holes,
                     Index index) {
  const Shape& shape = domain.blocks[sheet.block].shape;
  const Quadrature& quadrature = domain.quadrature(sheet.block);
  const bool on_end = is_end(sheet.side);
  const Node given = sheet.shape.node(index);
  const Node node = on_end ? shape.wrap(given)
                           : Node{wrapped(given.i, shape.points[1 - normal_axis(sheet.side)]),
                                  wrapped(given.j, domain.span.points)};
  const Index in_block = shape.index(on_end ? node : shape.on_side(sheet.side, node.i));
  const Metric& metric = domain.metrics[sheet.block][in_block];
  const double z = !on_end ? domain.span.height(node.j) : sheet.side == back_side ? domain.span.length : 0;
  const double face =
      norm(domain.warped(sheet.block, in_space(domain.blocks[sheet.block].nodes[in_block], z))
               .face(on_end ? Vec3{0, 0, metric.area} : in_space(metric.face[normal_axis(sheet.side)])));
  const double area = on_end ? quadrature.of_points[in_block] * face
                             : quadrature.of_sides[sheet.side][node.i] * face * domain.span.weight(node.j) *
                                   domain.blocks[sheet.block].share_of_wall(sheet.side, node.i);
  const Index original = sheet.shape.index(node);
  return {original, holes.empty() ? domain.roles(sheet.block)[in_block] == Role::hole : holes[in_block] > 0,
          original == index && std::isfinite(area) ? area : 0};
}

/// Returns its XDMF grid.
std::string write_sheet(const Simulation& simulation, const WallSheet& sheet,
                        const std::vector<WallLoad>& sums, const std::vector<double>& holes,
                        double total_weight, double total_pressure, Hdf5File& file) {
  std::vector<std::string> names{"area",    "p",       "cp",        "cf", "shear_x",
                                 "shear_y", "shear_z", "heat_flux", "T",  "rho"};
  if (total_pressure > 0) names.emplace_back("mach_isentropic");
  std::vector<std::vector<double>> columns(names.size());
  std::vector<bool> is_hole;
  for (Index n = 0; n < sheet.shape.size(); ++n) {
    const SheetNode node = sheet_node(simulation.domain(), sheet, holes, n);
    WallLoad load;
    load.add(1 / total_weight, sums[node.original]);
    const double values[] = {node.area,
                             load.pressure,
                             simulation.setup().flow.gas.pressure_coefficient(load.pressure),
                             2 * norm(load.shear),
                             load.shear.x,
                             load.shear.y,
                             load.shear.z,
                             load.heat_flux,
                             load.temperature,
                             load.density,
                             simulation.setup().flow.gas.isentropic_mach(total_pressure / load.pressure)};
    for (std::size_t column = 0; column < names.size(); ++column) columns[column].push_back(values[column]);
    is_hole.push_back(node.is_hole);
  }

  std::vector<Index> shown;
  for (Index cell = 0; cell < size_of(sheet.areas); ++cell) {
    if (sheet.areas[cell] > 0 &&
        std::ranges::none_of(sheet.corners(cell), [&](Index n) { return is_hole[n]; }))
      shown.push_back(cell);
  }
  sheet.write_mesh(shown, file);
  std::string attributes;
  for (std::size_t column = 0; column < names.size(); ++column) {
    const std::string dataset = sheet.name + "/" + names[column];
    file.write_whole(dataset, {sheet.shape.points[0], sheet.shape.points[1]}, columns[column]);
    attributes += xdmf::attribute(names[column], xdmf::data("walls.h5:/" + dataset, sheet.shape.size()));
  }
  return sheet.describe("walls.h5", size_of(shown), attributes);
}

}  // namespace

SurfaceLoads::SurfaceLoads(Simulation& simulation)
    : simulation_(simulation),
      sheets_(list_wall_sheets(simulation.domain(), simulation.communicator().is_root())) {
  for (const WallSheet& sheet : sheets_) sums_.emplace_back(size_of(own_nodes(sheet)));
  for (const Block& block : simulation.domain().blocks) {
    if (simulation.domain().frames.differ()) holes_.emplace_back(block.shape.size());
  }
}

std::vector<Index> SurfaceLoads::own_nodes(const WallSheet& sheet) const {
  const GasPatch* const patch = simulation_.gas().patch(sheet.block);
  if (patch == nullptr) return {};
  const SidePoints points = patch->grid().side_points(sheet.side);
  const int first_entry = is_end(sheet.side) ? patch->grid().first().j : 0;
  std::vector<Index> nodes(points.size());
  for (Index n = 0; n < points.size(); ++n) {
    const auto [row, entry] = split(n, points.width);
    nodes[n] = sheet.shape.index({points.first + static_cast<int>(row), first_entry + entry});
  }
  return nodes;
}

void SurfaceLoads::add_sample(const BlockDerivatives& derivatives, double weight) {
  const Domain& domain = simulation_.domain();
  for (int sheet = 0; sheet < count_of(sheets_); ++sheet) {
    const int block = sheets_[sheet].block;
    const GasPatch* const patch = simulation_.gas().patch(block);
    if (patch == nullptr) continue;
    for (const Boundary* boundary : patch->boundaries().on(sheets_[sheet].side)) {
      const SidePoints& points = boundary->view().points;
      add_wall_loads(
          patch->fields(), *derivatives.at(block), boundary->view(), domain.pose(block), weight,
          sums_[sheet].view().part(Index{points.first - points.patch_first} * points.width, points.size()));
    }
  }
  for (int block = 0; block < count_of(holes_); ++block) {
    for (Index n = 0; n < size_of(holes_[block]); ++n)
      holes_[block][n] += domain.roles(block)[n] == Role::hole ? 1 : 0;
  }
}

std::vector<WallLoad> SurfaceLoads::gather(int sheet) const {
  const Communicator& ranks = simulation_.communicator();
  const std::vector<WallLoad> loads = ranks.gather(download(sums_[sheet].view()));
  const std::vector<Index> nodes = ranks.gather(own_nodes(sheets_[sheet]));
  std::vector<WallLoad> all(ranks.is_root() ? sheets_[sheet].shape.size() : 0);
  for (std::size_t n = 0; n < nodes.size(); ++n) all[nodes[n]] = loads[n];
  return all;
}

void SurfaceLoads::load(Archive& archive, const std::string& name, int sheet) {
  constexpr Index each = sizeof(WallLoad) / sizeof(double);
  const std::vector<Index> nodes = own_nodes(sheets_[sheet]);
  const Index first = nodes.empty() ? 0 : nodes.front(), count = nodes.empty() ? 0 : nodes.back() + 1 - first;
  std::vector<double> values;
  archive.slab(name, {{each * sheets_[sheet].shape.size()}, {each * first}, {each * count}}, values);
  std::vector<WallLoad> own(nodes.size());
  for (Index n = 0; n < size_of(nodes); ++n)
    std::copy_n(&values[each * (nodes[n] - first)], each, &as_numbers(own)[each * n]);
  upload(sums_[sheet].view(), own);
}

void SurfaceLoads::write(const Path& folder, double total_weight, double time, double inflow_total_pressure) {
  // A write that fails on the root must not leave the others waiting, so they are done first.
  std::vector<std::vector<WallLoad>> sums(sheets_.size());
  for (int sheet = 0; sheet < count_of(sheets_); ++sheet) sums[sheet] = gather(sheet);
  if (!simulation_.communicator().is_root()) return;
  Hdf5File file = Hdf5File::create(folder / "walls.h5");
  file.set_attribute("time", {time});
  std::string grids;
  for (int sheet = 0; sheet < count_of(sheets_); ++sheet)
    grids += write_sheet(simulation_, sheets_[sheet], sums[sheet],
                         holes_.empty() ? std::vector<double>{} : holes_[sheets_[sheet].block], total_weight,
                         inflow_total_pressure, file);
  file.commit();
  write_text_file(folder / "walls.xdmf", xdmf::instant(time, grids));
}

void SurfaceLoads::save_or_load(Archive& archive) {
  for (int block = 0; block < count_of(holes_); ++block)
    archive.list("statistics/holes/" + simulation_.domain().blocks[block].name, holes_[block]);
  for (int sheet = 0; sheet < count_of(sheets_); ++sheet) {
    const std::string name = "statistics/surfaces/" + sheets_[sheet].name;
    if (archive.is_loading()) {
      load(archive, name, sheet);
      continue;
    }
    std::vector<WallLoad> all = gather(sheet);
    const std::span<double> numbers = as_numbers(all);
    std::vector<double> values(numbers.begin(), numbers.end());
    archive.list_of_root(name, values);
  }
}

}  // namespace khamsin
