#include "particles/coupling/feedback.hpp"

#include <algorithm>

#include "kernels/device/shared_sums.cuh"
#include "particles/coupling/transfer.hpp"

namespace khamsin {
namespace {

using Source = FeedbackSource;
constexpr int source_width = sizeof(Source) / sizeof(double);

/// Keeps the sources that go as messages while they are counted, so that they are searched for only once.
struct Outbox {
  DeviceView<AddressedSource> posted;  ///< which may prove too short
  DeviceView<Index> counts;            ///< for each rank, and then of all
  DeviceView<bool> has_posted;         ///< of each particle; empty if none can

  KH_INLINE void post(Index n, const Source& source, int rank) const {
    has_posted[n] = true;
    atomic_add(counts[rank], 1);
    const Index slot = atomic_add(counts[counts.size - 1], 1);
    if (slot < posted.size) posted[slot] = {source, rank};
  }
};

/// Stencils stay centred at an overset side, since the other block takes what falls beyond.
template <int N>
KH_INLINE int spreading_start(const ComponentGrid& component, int axis, double coordinate) {
  const int centred = stencil_start<N>(coordinate, 0, true);
  const int low_side = 2 * axis;
  if (component.shape.periodic[axis] ||
      component.sides[low_side + (centred < 0 ? 0 : 1)] == SideKind::overset)
    return centred;
  return clamped(centred, 0, component.shape.points[axis] - N);
}

template <int N>
KH_INLINE Node spreading_corner(const ComponentGrid& component, Vec2 coordinates) {
  return {spreading_start<N>(component, 0, coordinates.x), spreading_start<N>(component, 1, coordinates.y)};
}

template <int N>
struct FeedbackSpreader {
  Locator locator;
  DeviceView<const FeedbackField> fields;
  DeviceView<const double> thinnest_over_lengths;
  GroupContext group;
  DiameterRange diameters;
  DeviceView<Index> overflows;
  Outbox outbox;

  KH_INLINE bool spreads(Index n) const {
    return (group.particles.block(n) >= 0 || group.particles.has_departed(n)) &&
           diameters.contains(group.particles(Columns::diameter, n));
  }
  KH_INLINE void clear(Index n) const {
    group.particles.set_transfer(n, {});
    if (group.particles.has_departed(n)) group.particles.remove(n);
  }

  /// The particle's own block, and each other that may overlap it.
  KH_INLINE int blocks(Index n) const {
    return spreads(n) ? count_candidate_blocks(locator.composite, group.particles.last_location(n)) : 0;
  }
  /// In the m-th of those. Its block is negative if the particle is not in it after all.
  KH_INLINE Source source(Index n, int m) const {
    const SearchResult search =
        locate_in_candidate<N>(locator.composite, group.particles.last_location(n), m);
    return source_at(n, search.found ? search.location.block : -1, search.location.coordinates);
  }
  KH_INLINE Source source_at(Index n, int block, Vec2 coordinates) const {
    const ParticlesView& particles = group.particles;
    return {1.0 * block, coordinates, particles(Columns::position + 2, n),
            group.weight(particles(Columns::diameter, n)) *
                group.model.mass(particles(Columns::diameter, n)) * particles.transfer(n)};
  }

  /// Calls visit(rank) once for each rank that holds part of the source's stencil.
  template <class Visit>
  KH_INLINE void for_each_rank(const Source& source, const Visit& visit) const {
    const ComponentGrid& component = locator.composite.components[static_cast<int>(source.block)];
    const BlockPartition& partition = locator.partitions[static_cast<int>(source.block)];
    const Node first = spreading_corner<N>(component, source.coordinates);
    if (locator.patches[static_cast<int>(source.block)].holds(first, N)) return visit(locator.rank);
    Node low, high;
    for (int axis = 0; axis < 2; ++axis) {
      const int start = first[axis], points = component.shape.points[axis];
      const bool periodic = component.shape.periodic[axis];
      low[axis] = partition.piece_of(axis, periodic ? wrapped(start, points) : greater(start, 0));
      high[axis] =
          partition.piece_of(axis, periodic ? wrapped(start + N - 1, points) : lesser(start + N, points) - 1);
    }
    for (int a = 0; a < (low.i == high.i ? 1 : 2); ++a) {
      for (int b = 0; b < (low.j == high.j ? 1 : 2); ++b)
        visit(partition.rank_of_piece({a == 0 ? low.i : high.i, b == 0 ? low.j : high.j}));
    }
  }
  KH_INLINE void post_to_others(Index n, const Source& source) const {
    for_each_rank(source, [&](int rank) {
      if (rank != locator.rank) outbox.post(n, source, rank);
    });
  }

  /// The part of the source's stencil that lies on this rank. Returns whether it has any solved point.
  template <int Layers>
  KH_INLINE bool find_stencil(const Source& source, SumStencil<N, Layers>& stencil) const {
    const int block = static_cast<int>(source.block);
    const ComponentGrid& component = locator.composite.components[block];
    const PatchExtent& patch = locator.patches[block];
    const Layout layout = patch.layout;
    const FeedbackField field = fields[block];
    if (layout.ni == 0) return false;
    stencil.sums = &field.sums[4 * layout.index(0, 0, 0)];
    stencil.locks = field.locks.data;
    stencil.pitch = layout.pitch();
    stencil.nk = layout.nk;
    const Values<4> loss = stencil.amounts =
        field.to_units({-1.0 * source.transfer.momentum, -source.transfer.energy});

    SpanStencil<Layers> span;
    if constexpr (Layers > 1) span = {locator.span, source.z};
    KH_UNROLL
    for (int c = 0; c < Layers; ++c) {
      stencil.heights[c] = wrapped(span.first + c, layout.nk);
      stencil.along_span[c] =
          span.weights[c] * (locator.span.is_periodic() ? 1.0 : thinnest_over_lengths[span.first + c]);
    }
    const Node first = spreading_corner<N>(component, source.coordinates);
    const auto weights_along = [&](int axis, int(&indices)[N]) {
      Weights<N> weights = lagrange_weights<N>(source.coordinates[axis] - first[axis]);
      KH_UNROLL
      for (int n = 0; n < N; ++n) indices[n] = first[axis] - patch.first[axis] + n;
      if (indices[0] >= 0 && indices[N - 1] < layout.extent(axis)) return weights;
      KH_UNROLL
      for (int n = 0; n < N; ++n) {
        const int index = first[axis] + n;
        const int own =
            (component.shape.periodic[axis] ? wrapped(index, component.shape.points[axis]) : index) -
            patch.first[axis];
        indices[n] = clamped(own, 0, layout.extent(axis) - 1);
        if (indices[n] != own) weights.value[n] = 0;  // beyond the patch
      }
      return weights;
    };
    const Weights<N> along_i = weights_along(0, stencil.rows), along_j = weights_along(1, stencil.columns);

    double heaviest = 0;
    KH_UNROLL
    for (int a = 0; a < N; ++a) {
      const double* const over_volume = &field.over_volume[layout.column(stencil.rows[a], 0)];
      KH_UNROLL
      for (int b = 0; b < N; ++b) {
        stencil.in_plane[a][b] = along_i[a] * along_j[b] * over_volume[stencil.columns[b]];
        heaviest = greater(heaviest, std::abs(stencil.in_plane[a][b]));
      }
    }
    const double size = std::abs(loss[0]) + std::abs(loss[1]) + std::abs(loss[2]) + std::abs(loss[3]);
    if (!(heaviest * size < FeedbackField::largest_term)) atomic_add(overflows[0], 1);
    return heaviest > 0;
  }
};

template <int N>
struct DepositOwn {
  FeedbackSpreader<N> spreader;

  KH_INLINE int stencils(Index n) const { return spreader.blocks(n); }
  template <class Stencil>
  KH_INLINE bool find(Index n, int m, Stencil& stencil) const {
    const Source source = spreader.source(n, m);
    if (source.block < 0) return false;
    if (spreader.locator.ranks > 1) spreader.post_to_others(n, source);
    return spreader.find_stencil(source, stencil);
  }
  KH_INLINE void finish(Index n) const {
    if (spreader.outbox.has_posted.size == 0 || !spreader.outbox.has_posted[n]) spreader.clear(n);
  }
};

/// The sources for the blocks that move against the particle's own. They all go as messages, to its own rank
/// too.
template <int N>
struct PostPassing {
  FeedbackSpreader<N> spreader;
  bool is_repeat;

  KH_INLINE void operator()(Index n) const {
    if (is_repeat ? !spreader.outbox.has_posted[n] : !spreader.spreads(n)) return;
    for_each_passing_block<N>(
        spreader.locator.composite, spreader.group.particles.last_location(n), [&](const Location& at) {
          const Source source = spreader.source_at(n, at.block, at.coordinates);
          spreader.for_each_rank(source, [&](int rank) { spreader.outbox.post(n, source, rank); });
        });
  }
};

/// What `DepositOwn` posted.
template <int N>
struct PostAgain {
  FeedbackSpreader<N> spreader;

  KH_INLINE void operator()(Index n) const {
    if (!spreader.outbox.has_posted[n]) return;
    for (int m = 0, blocks = spreader.blocks(n); m < blocks; ++m) {
      const Source source = spreader.source(n, m);
      if (source.block >= 0) spreader.post_to_others(n, source);
    }
  }
};

template <int N>
struct ClearPosted {
  FeedbackSpreader<N> spreader;

  KH_INLINE void operator()(Index n) const {
    if (spreader.outbox.has_posted[n]) spreader.clear(n);
  }
};

struct PackPosted {
  DeviceView<const AddressedSource> posted;
  RecordBuffer send_buffer;

  KH_INLINE void operator()(Index n) const {
    const Index first = atomic_add(send_buffer.next[posted[n].rank], source_width);
    *reinterpret_cast<Source*>(&send_buffer.values[first]) = posted[n].source;
  }
};

template <int N>
struct DepositForeign {
  FeedbackSpreader<N> spreader;
  DeviceView<const double> receive_buffer;

  KH_INLINE int stencils(Index /*n*/) const { return 1; }
  template <class Stencil>
  KH_INLINE bool find(Index n, int /*m*/, Stencil& stencil) const {
    return spreader.find_stencil(*reinterpret_cast<const Source*>(&receive_buffer[n * source_width]),
                                 stencil);
  }
  KH_INLINE void finish(Index /*n*/) const {}
};

template <int N, class Body>
void deposit(Index count, const Body& body) {
  if (body.spreader.locator.span.points == 1) return add_stencils<SumStencil<N, 1>>(count, body);
  add_stencils<SumStencil<N, N>>(count, body);
}

/// A point's weight in the length between two walls, as the spreading weights add up.
double length_weight(int index, int points, int stencil) {
  if (stencil == 2) return index == 0 || index == points - 1 ? 0.5 : 1;
  return line_weight(index, points);
}

double length_weight(const Block& block, int axis, int index, int stencil) {
  const int points = block.shape.points[axis];
  if (block.shape.periodic[axis] || block.sides[2 * axis + (2 * index < points ? 0 : 1)] == SideKind::overset)
    return 1;
  return length_weight(index, points, stencil);
}

std::vector<double> span_lengths(const Span& span, int stencil) {
  std::vector<double> lengths(span.distinct_planes());
  for (int k = 0; k < count_of(lengths); ++k)
    lengths[k] = span.spacing(k) * (span.is_periodic() ? 1 : length_weight(k, span.points, stencil));
  return lengths;
}

std::vector<double> inverse_volumes(const Domain& domain, int block, const Layout& layout, Node first,
                                    int stencil) {
  const double thinnest = std::ranges::min(span_lengths(domain.span, stencil));
  std::vector<double> result(layout.columns());
  for (int i = 0; i < layout.ni; ++i) {
    for (int j = 0; j < layout.nj; ++j) {
      const Node node{first.i + i, first.j + j};
      const Index n = domain.blocks[block].shape.index(node);
      if (domain.roles(block)[n] != Role::solved) continue;
      const double weight = length_weight(domain.blocks[block], 0, node.i, stencil) *
                            length_weight(domain.blocks[block], 1, node.j, stencil);
      result[layout.column(i, j)] = 1 / (weight * domain.metrics[block][n].area * thinnest);
    }
  }
  return result;
}

}  // namespace

Feedback::Feedback(const Domain& domain, const GasProperties& gas, int stencil,
                   const Communicator& communicator)
    : domain_(domain),
      stencil_(stencil),
      sums_(domain.blocks.size()),
      over_volumes_(domain.blocks.size()),
      locks_(domain.blocks.size()),
      fields_(domain.blocks.size()),
      post_counts_(communicator.size() + 1) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const Layout layout = PatchExtent::of(domain, block, communicator.rank()).layout;
    if (layout.ni == 0) continue;
    sums_[block] = DeviceBuffer<Index>(FeedbackField::variables * layout.field_stride());
    over_volumes_[block] = DeviceBuffer<double>(layout.columns());
    locks_[block] = DeviceBuffer<int>(rows_need_locks() ? layout.ni : 0);
    const double energy_unit = greater(gas.heat_capacity_v, 1.0);
    fields_[block] = {sums_[block].view(), over_volumes_[block].view(), locks_[block].view(), energy_unit,
                      1 / energy_unit};
  }
  device_fields_ = DeviceBuffer(fields_);
  std::vector<double> ratios = span_lengths(domain.span, stencil);
  const double thinnest = std::ranges::min(ratios);
  for (double& ratio : ratios) ratio = thinnest / ratio;
  thinnest_over_lengths_ = DeviceBuffer(ratios);
}

void Feedback::update_volumes(int rank) {
  if (!epoch_.change_to(domain_.assembly().epoch)) return;
  for (int block = 0; block < count_of(domain_.blocks); ++block) {
    const auto [layout, first] = PatchExtent::of(domain_, block, rank);
    if (layout.ni > 0)
      upload(over_volumes_[block].view(), inverse_volumes(domain_, block, layout, first, stencil_));
  }
}

void Feedback::spread(const Locator& locator, const GroupContext& group, DiameterRange diameters,
                      RecordExchange& record_exchange) {
  update_volumes(locator.rank);
  const Index particles = group.particles.size;
  const bool has_passing = locator.composite.has_relative_motion, posts = has_passing || locator.ranks > 1;
  const DeviceView<bool> has_posted = has_posted_.workspace(posts ? particles : 0);
  device::zero(has_posted.data, has_posted.size * sizeof(bool));
  with_stencil(stencil_, [&]<int N>() {
    FeedbackSpreader<N> spreader{locator,
                                 device_fields_.view(),
                                 thinnest_over_lengths_.view(),
                                 group,
                                 diameters,
                                 overflows_.view(),
                                 {posted_.view(), post_counts_.view(), has_posted}};
    if (has_passing) for_each(particles, PostPassing<N>{spreader, false});
    deposit<N>(particles, DepositOwn<N>{spreader});
    if (!posts) return;

    std::vector<Index> counts = download(post_counts_.view());
    const Index all = counts.back();
    counts.pop_back();
    if (all > posted_.size()) {
      spreader.outbox.posted = posted_.workspace(2 * all);
      post_counts_.clear();
      if (has_passing) for_each(particles, PostPassing<N>{spreader, true});
      for_each(particles, PostAgain<N>{spreader});
    }
    post_counts_.clear();
    for_each(particles, ClearPosted<N>{spreader});
    const auto pack = [&](RecordBuffer send_buffer) {
      for_each(all, PackPosted{posted_.view(), send_buffer});
    };
    const DeviceView<const double> received = record_exchange.send({{source_width, counts, pack}})[0];
    deposit<N>(received.size / source_width, DepositForeign<N>{spreader, received});
  });
}

}  // namespace khamsin
