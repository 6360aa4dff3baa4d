#include "solver/footprint.hpp"

#include <algorithm>

#include "kernels/error.hpp"
#include "particles/release.hpp"
#include "solver/flow/gas_patch.hpp"
#include "solver/flow/moments.hpp"

namespace khamsin {
namespace {

/// The atlas, the mapping table and the clearings, which every rank holds for the whole plane.
constexpr double geometry_bytes_per_node = 84;

double sponge_share(const Block& block, int side, double length) {
  const Node middle = block.shape.on_side(side, block.shape.points[1 - normal_axis(side)] / 2);
  const int axis = normal_axis(side), points = block.shape.points[axis];
  int inside = 0;
  for (int n = 0; n < points; ++n)
    inside +=
        norm(block.position(middle.moved(axis, n - middle[axis])) - block.position(middle)) < length ? 1 : 0;
  return 1.0 * inside / points;
}

double gas_bytes(const Case& setup, const std::vector<Owners>& partition, int rank, bool on_gpu) {
  const bool two_way = setup.particles.two_way;
  double doubles = 0, largest = 0;
  for (int block = 0; block < count_of(partition); ++block) {
    const Owners& owners = partition[block];
    if (!owners.has_patch(rank)) continue;
    const Layout layout = owners.layout(rank, setup.span.points);
    double variables =
        GasPatch::variables_per_point(setup.span.points > 1 ? 3 : 2, setup.flow, two_way) + (two_way ? 4 : 0);
    for (int side = 0; side < 4; ++side) {
      const double share = sponge_share(setup.blocks[block], side, setup.flow.boundaries[block][side].sponge);
      variables += (gas_variables + 1) * std::min(share * owners.pieces[normal_axis(side)], 1.0);
    }
    const auto points = static_cast<double>(layout.field_stride());
    doubles += variables * points + static_cast<double>(layout.columns()) *
                                        (PlaneView::entries + (setup.statistics ? GasMoment::count : 0));
    largest = std::max(largest, points);
  }
  return sizeof(double) *
         (doubles + (on_gpu ? 1.125 * gas_variables * largest : 0));  // the GPU's sweeps have a scratch
}

}  // namespace

Footprint estimate_footprint(const Case& setup, int ranks, bool on_gpu) {
  Footprint footprint;
  std::vector<Shape> shapes;
  for (const Block& block : setup.blocks) {
    shapes.push_back(block.shape);
    const double of_statistics =
        setup.statistics ? 8.0 * ParticleMoment::count * count_of(setup.particles.groups) : 0;
    footprint.geometry += (geometry_bytes_per_node + of_statistics) * static_cast<double>(block.shape.size());
  }
  std::vector<Owners> partition = partition_blocks(shapes, ranks);
  for (Owners& owners : partition) owners.has_holes = shapes.size() > 1;
  for (int rank = 0; rank < ranks; ++rank)
    footprint.gas = std::max(footprint.gas, gas_bytes(setup, partition, rank, on_gpu));

  for (const GroupSettings& group : setup.particles.groups) {
    // Storage keeps a quarter in reserve, and sorting and sampling take eleven more columns.
    const double each =
        sizeof(double) * (1.25 * Columns::of(group.model, setup.particles.two_way).count + 11) / ranks;
    for (const Release& release : group.releases) {
      const double bytes = each * static_cast<double>(count_due(release, setup.time.end, true));
      footprint.particles += bytes;
      if (release.interval == 0) footprint.particles_at_once += bytes;
    }
  }
  return footprint;
}

void check_memory(const Case& setup, const Communicator& ranks) {
  const Footprint needed = estimate_footprint(setup, ranks.size(), !device::shares_host_memory());
  const double available = -ranks.max(-device::available_bytes(ranks.ranks_on_node()));
  if (needed.least() <= available) return;
  const bool is_particles = needed.particles_at_once > needed.gas;
  throw InputError(
      "{}: the case needs {:.3g} GB of memory on each of {} rank(s), and there is {:.3g} GB. Use more nodes "
      "or GPUs, or fewer {}",
      is_particles ? setup.particles.groups.front().place : setup.blocks.front().place, needed.least() / 1e9,
      ranks.size(), available / 1e9, is_particles ? "particles" : "points");
}

}  // namespace khamsin
