#include "solver/restart/earlier_grid.hpp"

#include <fmt/format.h>

#include "solver/output/files/hdf5_file.hpp"

namespace khamsin {

EarlierGrid read_earlier_grid(const Path& path) {
  const Hdf5File file = Hdf5File::open(path);
  const std::vector<std::string> names = file.group_names();
  EarlierGrid grid{std::vector<Block>(names.size()),
                   std::vector<std::vector<std::uint8_t>>(names.size()),
                   {file.attribute("span_length").at(0), static_cast<int>(file.shape("z").at(0))}};
  // Only between two ends does the last point lie at the span's length.
  if (std::vector<double> heights = file.read<double>("z"); heights.back() == grid.span.length)
    grid.span = Span::bounded(std::move(heights));
  for (const std::string& name : names) {
    const auto order = static_cast<std::size_t>(file.attribute("order", name).at(0));
    const std::vector<double> periodic = file.attribute("periodic", name),
                              period = file.attribute("period", name);
    const std::vector<double> x = file.read<double>(name + "/x"), y = file.read<double>(name + "/y");
    const std::vector<Index> shape = file.shape(name + "/x");
    Block& block = grid.blocks.at(order);
    block.name = name;
    block.shape = {{static_cast<int>(shape.at(0)), static_cast<int>(shape.at(1))},
                   {periodic.at(0) != 0, periodic.at(1) != 0}};
    block.period = {Vec2{period.at(0), period.at(1)}, Vec2{period.at(2), period.at(3)}};
    block.sides.fill(SideKind::wall);  // since a finer wall may lie slightly outside the earlier one
    for (std::size_t n = 0; n < x.size(); ++n) block.nodes.push_back({x[n], y.at(n)});
    grid.roles[order] = file.read<std::uint8_t>(name + "/role");
  }
  return grid;
}

EarlierGrid read_grid_of_fields(const Path& path) {
  EarlierGrid grid = read_earlier_grid(path.parent_path() / "grid.h5");
  const Hdf5File file = Hdf5File::open(path);
  for (std::size_t number = 0; number < grid.blocks.size(); ++number) {
    Block& block = grid.blocks[number];
    if (!file.has(block.name + "/role")) continue;
    const std::vector<double> x = file.read<double>(block.name + "/x"),
                              y = file.read<double>(block.name + "/y");
    block.nodes.clear();
    for (std::size_t n = 0; n < x.size(); ++n) block.nodes.push_back({x[n], y.at(n)});
    grid.roles[number] = file.read<std::uint8_t>(block.name + "/role");
  }
  return grid;
}

void keep_draws_of_release_0_2(const Path& folder, ParticleSettings& particles) {
  if (!exists(folder / "grid.h5") || Hdf5File::open(folder / "grid.h5").has_attribute("draws_by_mass"))
    return;
  for (GroupSettings& group : particles.groups) {
    if (!group.sizes_by_number) continue;
    group.sizes = *group.sizes_by_number;
    group.weight.at_diameter = 0;
  }
}

void keep_grids_of_release_0_1(const Path& folder, Case& setup,
                               const std::function<bool(const std::string& block)>& has_other_profile) {
  if (!exists(folder / "grid.h5") || Hdf5File::open(folder / "grid.h5").attribute("format_version").at(0) > 1)
    return;
  const EarlierGrid earlier = read_earlier_grid(folder / "grid.h5");
  for (std::size_t n = 0; n < std::min(setup.blocks.size(), earlier.blocks.size()); ++n) {
    Block& block = setup.blocks[n];
    block.cuts_by_closed_walls_only = true;
    if (!block.is_from_profile || has_other_profile(block.name) ||
        block.nodes.size() != earlier.blocks[n].nodes.size())
      continue;
    block.nodes = earlier.blocks[n].nodes;
    std::erase_if(setup.notes, [&](const std::string& note) {
      return note.starts_with("blocks." + block.name + ".profile");
    });
  }
  setup.notes.push_back(
      fmt::format("{}: release 0.1 began this run, and it keeps its grids. If a profile was cut short or a "
                  "wall cut no hole, start a "
                  "new run from it with flow.start_from",
                  folder.string()));
}

}  // namespace khamsin
