#include "solver/restart/earlier_run.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/errors/error.hpp"
#include "solver/output/files/hdf5_file.hpp"
#include "solver/restart/earlier_grid.hpp"

namespace khamsin {
namespace {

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

/// For the points that lay in a body or outside the domain of the earlier run.
class NearestGas {
 public:
  NearestGas(const EarlierGrid& grid, const CompositeGrid& composite) : grid_(grid), composite_(composite) {}

  Source source_for(Vec2 position) {
    if (tree_.empty()) build_tree();
    NearestItem nearest;
    for (const Vec2 shift : composite_.shifts) {
      const Vec2 image = composite_.periodicity.reduce(position) + shift;
      const auto distance = [&](int item) { return norm(position_of(points_[item]) - image); };
      nearest = std::ranges::min(nearest, find_nearest(tree_, image, distance), {}, &NearestItem::distance);
    }
    ++filled;
    farthest = std::max(farthest, nearest.distance);
    const auto [block, point] = points_.at(nearest.item);
    const Shape& shape = grid_.blocks[block].shape;
    Source source{block, {}, {}};
    for (int axis = 0; axis < 2; ++axis) {
      const int index = shape.node(point)[axis];
      source.first[axis] = stencil_start<4>(index, shape.points[axis], shape.periodic[axis]);
      source.weights[axis].value[index - source.first[axis]] = 1;
    }
    return source;
  }

  Index filled = 0;
  double farthest = 0;

 private:
  Vec2 position_of(std::pair<int, Index> point) const {
    return grid_.blocks[point.first].nodes[point.second];
  }

  void build_tree() {
    std::vector<Box> boxes;
    for (int block = 0; block < count_of(grid_.blocks); ++block) {
      for (Index n = 0; n < size_of(grid_.roles[block]); ++n) {
        if (static_cast<Role>(grid_.roles[block][n]) != Role::solved) continue;
        const Vec2 at = position_of(points_.emplace_back(block, n));
        boxes.push_back({at, at});
      }
    }
    tree_ = build_box_tree(boxes);
  }

  const EarlierGrid& grid_;
  const CompositeGrid& composite_;
  std::vector<std::pair<int, Index>> points_;
  std::vector<BoxTreeNode> tree_;
};

bool is_checkpoint(const Hdf5File& file) { return file.has("clock") && !file.has_attribute("stride"); }

/// Those of a periodic span are the same all along it.
bool has_means(const Hdf5File& file) { return file.has_attribute("samples"); }

bool has_all_points(const Hdf5File& file, const Span& span) {
  return is_checkpoint(file) || has_means(file) ||
         (file.attribute("stride") == std::vector<double>{1, 1, 1} &&
          (file.attribute("plane").at(0) < 0 || span.points == 1));
}

/// Of a folder it is the last fields, or the last checkpoint if those leave out points.
Path field_file_of(const Path& source, const std::string& where) {
  if (!std::filesystem::exists(source))
    throw InputError(
        "{}: {} does not exist. Give a run's folder, one of its field files, or its statistics.h5", where,
        source.string());
  if (!std::filesystem::is_directory(source)) return source;
  const std::vector<Index> numbers = numbered_files(source, "fields"),
                           checkpoints = numbered_files(source, "checkpoint");
  if (numbers.empty() && checkpoints.empty())
    throw InputError("{}: {} has no field files. Give a run's folder", where, source.string());
  const Path fields = numbers.empty() ? Path() : source / numbered_name("fields", numbers.back());
  const bool serves = checkpoints.empty() ||
                      (!numbers.empty() &&
                       has_all_points(Hdf5File::open(fields), read_earlier_grid(source / "grid.h5").span));
  return serves ? fields : source / numbered_name("checkpoint", checkpoints.back());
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
  Slab rows{{shape.points[0], shape.points[1], nk}, {low, 0, 0}, {high + 1 - low, shape.points[1], nk}};
  for (std::vector<Index>* sizes : {&rows.shape, &rows.offset, &rows.extent})
    sizes->resize(has_means(file) && nk == 1 ? 2 : 3);
  const std::vector<double> earlier = file.read<double>(dataset, rows);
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
      const int first = stencil_start<4>(heights[k], nk, grid.span.is_periodic());
      const Weights<4> weights = lagrange_weights<4>(heights[k] - first);
      for (int c = 0; c < 4; ++c)
        values[column * size_of(heights) + k] += weights[c] * along_span[wrapped(first + c, nk)];
    }
  }
}

}  // namespace

void interpolate_earlier_run(const Path& source, const std::string& where, const Domain& domain,
                             const Region& region, RegionState& state) {
  const Path path = field_file_of(source, where);
  const Hdf5File file = Hdf5File::open(path);
  EarlierGrid grid = read_grid_of_fields(path);
  if (has_means(file) && file.shape(grid.blocks.front().name + "/rho").size() == 2) grid.span.points = 1;
  if (path.filename() == "statistics.h5" && file.has(grid.blocks.front().name + "/samples")) {
    throw InputError(
        "{}: the means in {} follow blocks that move against each other, and are no flow at any one time. "
        "Start from that run's folder, or from one of its phases",
        where, path.string());
  }
  if (!has_all_points(file, grid.span)) {
    throw InputError("{}: {} was written by stride or plane. Start from that run's folder or its checkpoint",
                     where, path.string());
  }
  if (is_checkpoint(file) && file.has("grids")) {
    throw InputError(
        "{}: {} does not say where its moving blocks are. Resume that run for a step with whole fields, and "
        "start from those",
        where, path.string());
  }
  const CompositeGrid composite(grid.blocks);
  std::vector<Source> sources(Index{region.ni} * region.nj);
  NearestGas nearest(grid, composite);
  const auto choose_source = [&](Index column, Vec3 position) {
    sources[column] = find_source(grid, composite, in_plane(position));
    if (sources[column].block < 0) sources[column] = nearest.source_for(in_plane(position));
    for (const int replaced : {0, 4}) std::fill_n(&state[replaced][column * region.nk], region.nk, 0.0);
  };
  for_each_active_point(domain, {region.block, region.first, region.ni, region.nj, 1}, choose_source);
  if (nearest.filled > 0) {  // each rank speaks for its own patch
    fmt::print(
        "note: {}: {} points of block '{}' lie where the earlier run had no gas, and take the state of the "
        "nearest, "
        "up to {:.3g} away\n",
        where, nearest.filled, domain.blocks[region.block].name, nearest.farthest);
  }

  const SpanView<Memory::host> earlier_span = grid.span.view();
  std::vector<double> heights(region.nk);  // as the earlier span's indices
  for (int k = 0; k < region.nk; ++k)
    heights[k] =
        earlier_span.coordinate<4>(earlier_span.wrap(domain.span.height(region.plane(k, domain.span))));
  if (!grid.span.is_periodic() && domain.span.length > (1 + 1e-9) * grid.span.length && region.block == 0 &&
      region.first.i == 0 && region.first.j == 0) {
    fmt::print(
        "note: {}: the earlier span ended at z = {:.6g}, and points beyond take the state of that end\n",
        where, grid.span.length);
  }
  const char* const names[gas_variables] = {"/rho", "/u", "/v", "/w", "/T"};
  for (int block = 0; block < count_of(grid.blocks); ++block) {
    const std::string& name = grid.blocks[block].name;
    for (int variable = 0; variable < gas_variables; ++variable) {
      add_from_block(
          file, is_checkpoint(file) ? fmt::format("gas/{}/state/{}", name, variable) : name + names[variable],
          grid, block, sources, heights, state[variable]);
    }
  }
}

std::vector<Seed> read_earlier_particles(const Path& file, const std::string& group,
                                         const std::string& where) {
  const Hdf5File earlier = Hdf5File::open(file);
  const std::vector<Index> ids =
      earlier.has(group) ? earlier.read<Index>(group + "/id") : std::vector<Index>{};
  if (ids.empty())
    throw InputError("{}: {} has no particles of a group '{}'. Give this group the name that it had there",
                     where, file.string(), group);
  const auto column = [&](const std::string& name) {
    return earlier.has(group + "/" + name) ? earlier.read<double>(group + "/" + name) : std::vector<double>{};
  };
  const auto vector_at = [](const std::vector<double>& values, std::size_t n) {
    return values.empty() ? Vec3{} : Vec3{values.at(3 * n), values.at(3 * n + 1), values.at(3 * n + 2)};
  };
  const auto scalar_at = [](const std::vector<double>& values, std::size_t n) {
    return values.empty() ? 0 : values.at(n);
  };
  const std::vector<double> position = earlier.read<double>(group + "/position"),
                            velocity = column("velocity"), spin = column("spin"),
                            diameter = column("diameter"), temperature = column("temperature");
  std::vector<std::size_t> order(ids.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return ids[a] < ids[b]; });
  std::vector<Seed> seeds;
  seeds.reserve(order.size());
  for (const std::size_t n : order) {
    seeds.push_back({vector_at(position, n), vector_at(velocity, n), vector_at(spin, n),
                     scalar_at(diameter, n), scalar_at(temperature, n), !velocity.empty(), !spin.empty()});
  }
  return seeds;
}

}  // namespace khamsin
