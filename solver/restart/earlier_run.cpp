#include "solver/restart/earlier_run.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/errors/error.hpp"
#include "solver/output/hdf5_file.hpp"

namespace khamsin {
namespace {

struct EarlierGrid {
  std::vector<Block> blocks;
  std::vector<std::vector<std::uint8_t>> roles;
  Span span;
};

EarlierGrid read_grid(const Path& path) {
  const Hdf5File file = Hdf5File::open(path);
  const std::vector<std::string> names = file.group_names();
  EarlierGrid grid{std::vector<Block>(names.size()),
                   std::vector<std::vector<std::uint8_t>>(names.size()),
                   {file.attribute("span_length").at(0), static_cast<int>(file.shape("z").at(0))}};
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

/// Where a new column gets its values.
struct Source {
  int block = -1;
  Node first;
  Weights<4> weights[2];
};

/// The best stencil at a position: the one with the most solved points and no holes, in the latest block.
Source find_source(const EarlierGrid& grid, const CompositeGrid& composite, Vec2 position) {
  Source best;
  int best_score = -1;
  for (int block = count_of(grid.blocks) - 1; block >= 0 && best_score < 16; --block) {
    const Shape& shape = grid.blocks[block].shape;
    for (const Vec2 shift : composite.shifts) {
      const SearchResult search = locate_in_block<4>(
          composite.view(), block, composite.periodicity.reduce(position) + shift, assembly_tolerance);
      if (!search.found) continue;
      Source source{block, {}, {}};
      int score = 0;
      for (int axis = 0; axis < 2; ++axis) {
        const double at = search.location.coordinates[axis];
        source.first[axis] = stencil_start<4>(at, shape.points[axis], shape.periodic[axis]);
        source.weights[axis] = lagrange_weights<4>(at - source.first[axis]);
      }
      for (int n = 0; n < 16; ++n) {
        const auto role = static_cast<Role>(
            grid.roles[block][shape.index({source.first.i + n / 4, source.first.j + n % 4})]);
        score += role == Role::solved ? 1 : role == Role::hole ? -16 : 0;
      }
      if (score <= best_score) continue;
      best = source;
      best_score = score;
    }
  }
  return best;
}

Path field_file_of(const Path& source, const std::string& place) {
  if (!std::filesystem::exists(source))
    throw InputError("{}: {} does not exist. Give a run's folder or one of its field files", place,
                     source.string());
  if (!std::filesystem::is_directory(source)) return source;
  const std::vector<Index> numbers = numbered_files(source, "fields");
  if (numbers.empty())
    throw InputError("{}: {} has no field files. Give a run's folder", place, source.string());
  return source / numbered_name("fields", numbers.back());
}

/// Adds the interpolated variable for the columns whose source is in the block. Reads only the rows that they
/// need.
void add_from_block(const Hdf5File& file, const std::string& dataset, const EarlierGrid& grid, int block,
                    const std::vector<Source>& sources, const std::vector<double>& heights,
                    std::vector<double>& values) {
  const Shape& shape = grid.blocks[block].shape;
  int low = shape.points[0], high = -1;
  for (const Source& source : sources) {
    for (int a = 0; a < 4 && source.block == block; ++a) {
      low = lesser(low, wrapped(source.first.i + a, shape.points[0]));
      high = greater(high, wrapped(source.first.i + a, shape.points[0]));
    }
  }
  if (high < 0) return;
  const int nk = grid.span.points;
  const std::vector<double> earlier = file.read<double>(
      dataset, {{shape.points[0], shape.points[1], nk}, {low, 0, 0}, {high + 1 - low, shape.points[1], nk}});
  for (Index column = 0; column < size_of(sources); ++column) {
    const Source& source = sources[column];
    if (source.block != block) continue;
    std::vector<double> along_span(nk);
    for (int n = 0; n < 16; ++n) {
      const Index first =
          (shape.index({source.first.i + n / 4, source.first.j + n % 4}) - Index{low} * shape.points[1]) * nk;
      for (int k = 0; k < nk; ++k)
        along_span[k] += source.weights[0][n / 4] * source.weights[1][n % 4] * earlier[first + k];
    }
    for (Index k = 0; k < size_of(heights); ++k) {
      const int first = stencil_start<4>(heights[k], nk, true);
      const Weights<4> weights = lagrange_weights<4>(heights[k] - first);
      for (int c = 0; c < 4; ++c)
        values[column * size_of(heights) + k] += weights[c] * along_span[wrapped(first + c, nk)];
    }
  }
}

}  // namespace

void interpolate_earlier_run(const Path& source, const std::string& place, const Domain& domain,
                             const Region& region, RegionState& state) {
  const Path path = field_file_of(source, place);
  const Hdf5File file = Hdf5File::open(path);
  const EarlierGrid grid = read_grid(path.parent_path() / "grid.h5");
  if (file.attribute("stride") != std::vector<double>{1, 1, 1} ||
      (file.attribute("plane").at(0) >= 0 && grid.span.points > 1)) {
    throw InputError(
        "{}: {} was written by stride or plane. Resume that run for a step with whole fields, and start from "
        "those",
        place, path.string());
  }
  const CompositeGrid composite(grid.blocks);
  std::vector<Source> sources(Index{region.ni} * region.nj);
  for_each_active_point(domain, {region.block, region.first, region.ni, region.nj, 1},
                        [&](Index column, Vec3 position) {
                          sources[column] = find_source(grid, composite, in_plane(position));
                          if (sources[column].block < 0) {
                            throw InputError(
                                "{}: the earlier run has no gas at ({:.6g}, {:.6g}) of block '{}'. The new "
                                "grids must lie within the old domain",
                                place, position.x, position.y, domain.blocks[region.block].name);
                          }
                          for (const int replaced : {0, 4})
                            std::fill_n(&state[replaced][column * region.nk], region.nk, 0.0);
                        });

  std::vector<double> heights(region.nk);  // in the earlier span's spacings
  for (int k = 0; k < region.nk; ++k) heights[k] = k * domain.span.length / region.nk / grid.span.spacing();
  const char* const names[gas_variables] = {"/rho", "/u", "/v", "/w", "/T"};
  for (int block = 0; block < count_of(grid.blocks); ++block) {
    for (int variable = 0; variable < gas_variables; ++variable)
      add_from_block(file, grid.blocks[block].name + names[variable], grid, block, sources, heights,
                     state[variable]);
  }
}

std::vector<Seed> read_earlier_particles(const Path& file, const std::string& group,
                                         const std::string& place) {
  const Hdf5File earlier = Hdf5File::open(file);
  const std::vector<Index> ids =
      earlier.has(group) ? earlier.read<Index>(group + "/id") : std::vector<Index>{};
  if (ids.empty())
    throw InputError("{}: {} has no particles of a group '{}'. Give this group the name that it had there",
                     place, file.string(), group);
  const Slab vectors = Slab::whole({size_of(ids), 3});
  const std::vector<double> x = earlier.read<double>(group + "/position", vectors),
                            v = earlier.read<double>(group + "/velocity", vectors);
  std::vector<std::size_t> order(ids.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return ids[a] < ids[b]; });
  std::vector<Seed> seeds;
  seeds.reserve(order.size());
  for (const std::size_t n : order)
    seeds.push_back({{x[3 * n], x[3 * n + 1], x[3 * n + 2]}, {v[3 * n], v[3 * n + 1], v[3 * n + 2]}, true});
  return seeds;
}

}  // namespace khamsin
