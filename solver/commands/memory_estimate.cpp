#include "solver/commands/memory_estimate.hpp"

#include <algorithm>
#include <set>

#include "grids/patches/fringe_exchange.hpp"
#include "kernels/errors/error.hpp"
#include "kernels/host/resources.hpp"
#include "particles/advance/sampling.hpp"
#include "particles/injection/release.hpp"
#include "particles/statistics/moments.hpp"
#include "solver/coupling/coupling.hpp"
#include "solver/flow/diagnostics/moments.hpp"
#include "solver/flow/equations/runge_kutta_scheme.hpp"
#include "solver/output/files/hdf5_file.hpp"
#include "solver/output/means/budget_terms.hpp"
#include "solver/output/means/budgets.hpp"

namespace khamsin {
namespace {

constexpr double word = sizeof(double);
/// The least that assembling the grids takes for each node of a plane.
constexpr double assembly_bytes_per_node = 90;
/// What the program's code and its libraries add once a run is under way: on one rank, and on several besides
/// the buffer of MPI-IO.
constexpr double library_bytes = 9e6, parallel_library_bytes = 4e6;
constexpr double margin = 1.01;

/// What one part of a run holds throughout, and what it takes on the host for a moment.
struct MemoryNeed {
  double device = 0, host = 0, passing = 0;
  double averages = 0;  ///< on the host while the statistics are written

  void operator+=(const MemoryNeed& other) {
    device += other.device;
    host += other.host;
    averages += other.averages;
    passing = std::max(passing, other.passing);
  }
};

double as_double(Index count) { return static_cast<double>(count); }

/// A workspace keeps an eighth in reserve, which a CPU never touches.
double workspace(double bytes, bool on_gpu) { return on_gpu ? 1.125 * bytes : bytes; }

/// Of the statistics: one over all the time, and one for each phase.
int sets_of_sums(const Case& setup) {
  return 1 + (setup.statistics && setup.statistics->phases ? setup.statistics->phases->count : 0);
}

/// A patch's points within the sponge of one side.
double sponge_points(const Domain& domain, int block, int side, double length, const Layout& layout,
                     Node first) {
  if (length == 0) return 0;
  const int axis = normal_axis(side);
  const auto [low, high] = sponge_extent(domain, block, side, length);
  if (is_end(side)) return as_double(layout.columns()) * (high - low);
  return std::max(std::min(high, first[axis] + layout.extent(axis)) - std::max(low, first[axis]), 0) *
         (layout.extent(1 - axis) + 1.0) * layout.nk;
}

/// The derivative's and the filter's factors, which lines with the same holes share.
MemoryNeed line_factors(const Domain& domain, int block, const Layout& layout, Node first) {
  MemoryNeed need;
  for (int axis = 0; axis < 2; ++axis) {
    std::set<LinePattern> kinds;
    for (int n = 0; n < (domain.partitions[block].has_holes ? layout.extent(1 - axis) : 1); ++n)
      kinds.insert(line_pattern(domain.blocks[block], domain.roles(block), axis, first[1 - axis] + n));
    const double bytes = as_double(size_of(kinds)) * (layout.extent(axis) + 2 * layout.halo(axis)) *
                         (sizeof(LineRow) + 2 * sizeof(InterfaceWeights));
    need += {2 * bytes, 0, bytes};
  }
  return need;
}

MemoryNeed patch_need(const Case& setup, const Domain& domain, int block, SmoothingLengths smoothing,
                      int rank, bool on_gpu) {
  const BlockPartition& partition = domain.partitions[block];
  const Layout layout = partition.layout(rank, domain.span.points);
  const Node first = partition.first_node(rank);
  const double points = as_double(layout.field_stride()), columns = as_double(layout.columns());
  const bool two_way = setup.particles.two_way;
  int variables = two_way ? FeedbackField::variables : 0;
  for (const ArrayTable& table :
       {gas_arrays(domain, setup.flow), coupling_arrays(two_way, setup.statistics.has_value())}) {
    for (const ArraySpec& array : table) variables += array.variables;
  }
  variables += smoothing_variables(smoothing) + (domain.warp.exists() ? PointEntry::count : 0);
  MemoryNeed need{word * (variables * points + ((domain.blocks[block].moves() ? 2 : 1) * ColumnEntry::count +
                                                RatiosView::column_entries + (two_way ? 3 : 2)) *
                                                   columns)};
  // At most, each line has its own factors for each smoothed rate, in both directions.
  need.device += 2 * columns * ((smoothing.sound > 0 ? 1 : 0) + (smoothing.viscous > 0 ? 3 : 0)) *
                 (sizeof(LineRow) + sizeof(InterfaceWeights));
  if (setup.flow.shocks) need.device += 2 * columns * sizeof(LineNeighbours);
  need += line_factors(domain, block, layout, first);
  for (int side = 0; side < all_sides; ++side) {
    const SideSettings& boundary = setup.flow.boundaries[block][side];
    if (boundary.is_all(BoundaryType::none)) continue;
    need.device +=
        word * (gas_variables + 1) * sponge_points(domain, block, side, boundary.sponge(), layout, first);
    need.device +=
        as_double(layout.points()) / layout.extent(normal_axis(side)) *
        as_double(sizeof(BoundaryValues) + (boundary.parts.front().turbulence ? 3 * sizeof(Vec3) : 0) +
                  (is_end(side) ? sizeof(WallLoad) : 0));
  }
  // The start's arrays. On a CPU they are gone before the peak, and output needs no copies.
  if (on_gpu) need += {0, 0, word * ((gas_variables + 1) * points + (ColumnEntry::count + 4) * columns)};
  if (setup.statistics) {
    // Writing them takes a copy of all patches' sums, and a table for one patch at a time.
    const double means = columns * domain.span.distinct_planes(), sums = word * GasMoment::count * means;
    const double of_groups = (setup.statistics->slip ? 2 : 1) * count_of(setup.particles.groups) * word *
                             ParticleMoment::count *
                             as_double(Index{layout.ni} * layout.nj * domain.span.distinct_planes());
    need += {sets_of_sums(setup) * (sums + 2 * of_groups), 0, sums + 6 * word * means, sums + of_groups};
    const double of_budgets = word * budget_moments * (is_uniform_along_x(domain) ? layout.nj : columns);
    if (setup.statistics->budgets)
      need += {2 * word * BudgetMoment::count * columns, (BatchMeans::most_batches + 1) * of_budgets,
               6 * of_budgets};
  }
  return need;
}

/// The largest of the messages that halos and fringes send, which share their buffers, and those of the lines
/// along each direction.
MemoryNeed message_need(const Case& setup, const Domain& domain, int rank, bool on_gpu) {
  double doubles = 0, of_lines[2] = {};
  for (const BlockPartition& partition : domain.partitions) {
    for (int axis = 0; axis < 2 && partition.has_patch(rank); ++axis) {
      if (partition.pieces[axis] == 1) continue;
      const Layout layout = partition.layout(rank, domain.span.points);
      const double lines = (layout.extent(1 - axis) + 2.0 * layout.halo(1 - axis)) * layout.nk;
      const int variables = setup.particles.groups.empty() ? gas_variables : Carrier::gradient_count;
      const double sources = std::min(4.0 + 280.0 / layout.extent(axis), 2.0 * partition.pieces[axis]),
                   sums = (partition.has_holes ? 4 : 3) * gas_variables * lines * (2 + sources) / 2;
      doubles = std::max(doubles, 2 * variables * layout.halo(axis) * lines);
      of_lines[axis] = std::max(of_lines[axis], sums);
    }
  }
  const bool takes_substeps = setup.time.step == 0 && setup.time.max_substeps > 1 && !setup.flow.frozen;
  double received = 0, donated = 0, recorded = 0;
  for (const Fringe& fringe : domain.assembly().fringes) {
    const BlockPartition& donors = domain.partitions[fringe.donor_block];
    const double is_received = domain.partitions[fringe.block].rank_of(fringe.node) == rank ? 1 : 0;
    received += is_received;
    recorded +=
        takes_substeps && fringe.donor_block != fringe.block ? (fringe.moves ? 3 : 1) * is_received : 0;
    donated += donors.rank_of(donors.shape.wrap(fringe.first_donor)) == rank ? 1 : 0;
  }
  if (domain.partitions.front().ranks > 1)
    doubles = std::max(doubles, 1.1 * std::max(received, donated) * gas_variables * domain.span.points);
  const double both_ways = workspace(2 * word * (doubles + of_lines[0] + of_lines[1]), on_gpu);
  const bool is_staged =
      on_gpu && !setup.gpu_aware_mpi.value_or(false) && domain.partitions.front().ranks > 1;
  return {both_ways + received * (word + sizeof(FringeSum)) + donated * sizeof(PartialStencil) +
              recorded * word * stage_states * gas_variables * domain.span.points,
          is_staged ? both_ways : 0};
}

MemoryNeed gas_need(const Case& setup, const Domain& domain, const SmoothingSchedule& smoothing, int rank,
                    bool on_gpu) {
  MemoryNeed need = message_need(setup, domain, rank, on_gpu);
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    if (!domain.partitions[block].has_patch(rank)) continue;
    need += patch_need(setup, domain, block, smoothing.full_lengths(block), rank, on_gpu);
  }
  return need;
}

/// Ranks differ only near holes, sponges and overlaps, so a few hundred stand for many more.
MemoryNeed largest_gas_need(const Case& setup, const Domain& domain, bool on_gpu) {
  const int ranks = domain.partitions.front().ranks;
  const SmoothingSchedule smoothing(domain, setup.flow);
  MemoryNeed largest;
  for (int n = 0, tried = std::min(ranks, 512); n < tried; ++n) {
    const MemoryNeed need = gas_need(
        setup, domain, smoothing, static_cast<int>(Index{n} * (ranks - 1) / std::max(tried - 1, 1)), on_gpu);
    largest = {std::max(largest.device, need.device), std::max(largest.host, need.host),
               std::max(largest.passing, need.passing), std::max(largest.averages, need.averages)};
  }
  return largest;
}

/// What every rank holds for the whole plane: the means to locate particles, and the mesh that output shows.
MemoryNeed plane_need(const Case& setup, const Domain& domain) {
  const auto bytes_of = [](const auto& items) { return as_double(size_of(items)) * sizeof(items[0]); };
  const CompositeGrid& composite = domain.composite();
  const double nodes = as_double(composite.cells()), mesh = 5 * word * nodes;
  MemoryNeed need{bytes_of(composite.nodes) + bytes_of(composite.tree_nodes) +
                      bytes_of(composite.table->cell_uses) + bytes_of(composite.table->first_link) +
                      bytes_of(composite.table->links) + sizeof(WallFreeRegion) * nodes,
                  mesh, 3 * word * nodes};
  const double groups = count_of(setup.particles.groups);
  if (domain.frames.differ()) need += {0, 0, 4 * assembly_bytes_per_node * nodes};  // to assemble them again
  const bool has_stream = std::ranges::any_of(setup.particles.groups, &GroupSettings::is_stream);
  // The ends' surfaces for the loads, and again with their sums for the maps of hits.
  if (!list_end_walls(domain.blocks).empty())
    need += {0, 2 * word * nodes * (groups > 0 ? 8 + (has_stream ? 24 : 6) * groups : 4), 24 * word * nodes};
  return need;
}

/// The fullest rank's fraction of a release, from a sample of its positions.
double largest_fraction(const Domain& domain, const Release& release) {
  const int ranks = domain.partitions.front().ranks, draws = 30'000 * std::min(ranks, 10);
  if (ranks == 1) return 1;
  std::vector<double> counts(ranks);
  double found = 0;
  const auto count = [&](Vec3 position) {
    const Location at = locate_anywhere<4>(domain.composite().view(), in_plane(position));
    if (at.block < 0) return;
    const BlockPartition& partition = domain.partitions[at.block];
    ++counts[partition.rank_of(partition.shape.cell_at(at.coordinates))];
    ++found;
  };
  Random random(0);
  for (Index n = 0; n < draws && release.seeds.empty(); ++n)
    count(draw_in(release.region_low, release.region_high, random));
  release.seeds.for_each([&](const Seed& seed) {
    if (random.uniform() * as_double(release.seeds.size()) < draws) count(seed.position);
  });
  const double most = *std::max_element(counts.begin(), counts.end());
  return found > 0 ? std::min((most + std::sqrt(most)) / found, 1.0) : 1;
}

MemoryNeed particle_need(const Case& setup, const Domain& domain, bool on_gpu, Releases releases) {
  const bool is_parallel = domain.partitions.front().ranks > 1;
  MemoryNeed need;
  double shared = 0, outgrown = 0;
  for (const GroupSettings& group : setup.particles.groups) {
    double count = 0;
    bool grows = is_parallel || group.releases.size() > 1;
    for (const Release& release : group.releases) {
      need.device += as_double(std::min(release.seeds.size(), Cloud::largest_batch)) * sizeof(Seed);
      if (release.interval > 0 && releases == Releases::at_once) continue;
      count += largest_fraction(domain, release) * as_double(count_due(release, setup.time.end, true));
      grows = grows || release.interval > 0;
    }
    const double row = word * Columns::of(group, setup.particles.two_way).count;
    // Slots of particles that have gone to other ranks stay until the next sort.
    const double slots = is_parallel ? count + std::min(count, as_double(Cloud::largest_batch)) : count;
    need += {ParticleStore::growth * row * slots + (on_gpu ? workspace(word * slots, true) : 0), 0,
             (row + 5 * word) * count};
    const bool collides = setup.particles.collisions && !group.model.tracer;
    if (collides) need.device += workspace(slots * Collisions::bytes_per_particle, on_gpu);
    if (grows && on_gpu) outgrown = std::max(outgrown, row * slots);
    // The gas at each particle, and the sort's keys, order and spare column. A GPU's sort keeps two more.
    const int columns = GasSamples::count(group.model) + (on_gpu ? 5 : 3);
    shared = std::max(shared, workspace(word * columns * slots, on_gpu));
  }
  need.device += shared + outgrown;
  return need;
}

[[noreturn]] void refuse(const std::string& where, double needed, const Communicator& ranks, double available,
                         const char* whose, const char* remedy) {
  throw InputError("{}: the case needs {} of memory on each of {} rank(s), and {} has {:.3g} GB for each. {}",
                   where, gigabytes(needed), ranks.size(), whose, available / 1e9, remedy);
}

}  // namespace

std::string gigabytes(double bytes) {
  const double last_digit = std::pow(10.0, std::floor(std::log10(std::max(bytes, 1e6))) - 2);
  return fmt::format("{:.3g} GB", std::ceil(bytes / last_digit) * last_digit / 1e9);
}

MemoryEstimate estimate_memory(const Case& setup, const Domain& domain, bool on_gpu, Releases releases) {
  MemoryNeed all = largest_gas_need(setup, domain, on_gpu);
  all += plane_need(setup, domain);
  const double gas = all.device;
  all += particle_need(setup, domain, on_gpu, releases);
  // MPI-IO gathers an array's parts in a buffer before it writes them.
  const double gathered =
      std::min(word * as_double(domain.points()) + all.device - gas, Hdf5File::gather_bytes);
  const double libraries =
      std::max(library_bytes, domain.partitions.front().ranks > 1 ? parallel_library_bytes + gathered : 0);
  MemoryEstimate estimate{
      margin * gas, margin * (all.device - gas),
      margin * (host::resident_bytes() + libraries + all.host + all.passing + all.averages)};
  // With a short span, assembling the grids may have taken more than the run will.
  estimate.host =
      std::max(estimate.host, margin * host::peak_resident_bytes() - (on_gpu ? 0 : estimate.device()));
  return estimate;
}

Domain assemble_within_memory(const Case& setup, const Communicator& ranks) {
  const host::MemoryLimit limit = host::memory_limit();
  const double on_host = -ranks.max(-limit.bytes / ranks.ranks_on_node());
  const char* const host_name = limit.is_of_job ? "the job's cgroup" : "the node";
  double assembly = 0;
  for (const Block& block : setup.blocks) assembly += assembly_bytes_per_node * as_double(block.shape.size());
  if (assembly > on_host) {
    refuse(setup.blocks.front().where, assembly, ranks, on_host, host_name,
           "Every rank holds the whole plane: ask for more memory, or start fewer ranks on a node");
  }

  Domain domain(setup.blocks, setup.span, ranks.size(), setup.warp);
  const bool on_gpu = !device::shares_host_memory();
  const MemoryEstimate needed = estimate_memory(setup, domain, on_gpu, Releases::at_once);
  const bool is_particles = needed.particles > needed.gas;
  const std::string& where = is_particles ? setup.particles.groups.front().where : setup.blocks.front().where;
  if (const double on_device = -ranks.max(-device::free_bytes()); on_gpu && needed.device() > on_device) {
    refuse(where, needed.device(), ranks, on_device, "the GPU",
           is_particles ? "Use more GPUs, or fewer particles" : "Use more GPUs, or fewer points");
  }
  if (const double of_host = ranks.max(on_gpu ? needed.host : needed.total()); of_host > on_host) {
    refuse(where, of_host, ranks, on_host, host_name,
           is_particles ? "Ask for more memory or nodes, or use fewer particles"
                        : "Ask for more memory or nodes, or use fewer points");
  }
  return domain;
}

}  // namespace khamsin
