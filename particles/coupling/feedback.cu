#include "particles/coupling/feedback.hpp"

#include <algorithm>

#include "kernels/device/shared_sums.cuh"
#include "particles/coupling/transfer.hpp"

namespace khamsin {
namespace {

/// A particle's transfer, and its place in one block. It travels to every rank that holds part of its
/// stencil.
struct Source {
  double block;
  Vec2 coordinates;
  double z;
  MomentumEnergy transfer;
};
constexpr int source_width = sizeof(Source) / sizeof(double);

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
  ParticleEnvironment environment;
  DeviceView<const FeedbackField> fields;
  DeviceView<const double> over_span_shares;
  GroupContext group;
  DiameterRange diameters;
  DeviceView<Index> overflows;

  KH_INLINE bool spreads(Index n) const {
    return (group.particles.block(n) >= 0 || group.particles.has_departed(n)) &&
           diameters.contains(group.particles(Columns::diameter, n));
  }
  KH_INLINE void clear(Index n) const {
    group.particles.set_transfer(n, {});
    if (group.particles.has_departed(n)) group.particles.remove(n);
  }

  /// Calls visit(source) for the particle's own block and for each other that overlaps it.
  template <class Visit>
  KH_INLINE void for_each_source(Index n, const Visit& visit) const {
    const ParticlesView& particles = group.particles;
    const MomentumEnergy transfer =
        group.weight * group.model.mass(particles(Columns::diameter, n)) * particles.transfer(n);
    const double z = particles(Columns::position + 2, n);
    for_each_overlapping_block<N>(environment.composite, particles.last_location(n), [&](const Location& at) {
      visit(Source{1.0 * at.block, at.coordinates, z, transfer});
    });
  }

  /// Calls visit(rank) once for each other rank that holds part of the source's stencil.
  template <class Visit>
  KH_INLINE void for_each_foreign_rank(const Source& source, const Visit& visit) const {
    const ComponentGrid& component = environment.composite.components[static_cast<int>(source.block)];
    const BlockPartition& partition = environment.partitions[static_cast<int>(source.block)];
    const Node first = spreading_corner<N>(component, source.coordinates);
    if (environment.patches[static_cast<int>(source.block)].holds(first, N)) return;
    Node low, high;
    for (int axis = 0; axis < 2; ++axis) {
      const int start = first[axis], points = component.shape.points[axis];
      const bool periodic = component.shape.periodic[axis];
      low[axis] = partition.piece_of(axis, periodic ? wrapped(start, points) : greater(start, 0));
      high[axis] =
          partition.piece_of(axis, periodic ? wrapped(start + N - 1, points) : lesser(start + N, points) - 1);
    }
    for (int a = 0; a < (low.i == high.i ? 1 : 2); ++a) {
      for (int b = 0; b < (low.j == high.j ? 1 : 2); ++b) {
        const int rank = partition.rank_of_piece({a == 0 ? low.i : high.i, b == 0 ? low.j : high.j});
        if (rank != environment.rank) visit(rank);
      }
    }
  }

  KH_INLINE void deposit(const Source& source) const {
    if (environment.span.points == 1) return deposit(source, SpanStencil<1>());
    SpanStencil<N> span(environment.span, source.z);
    if (environment.span.is_bounded()) {
      KH_UNROLL
      for (int c = 0; c < N; ++c) span.weights.value[c] *= over_span_shares[span.first + c];
    }
    deposit(source, span);
  }

  template <int Layers>
  KH_INLINE void deposit(const Source& source, const SpanStencil<Layers>& span) const {
    const int block = static_cast<int>(source.block);
    const Node first = spreading_corner<N>(environment.composite.components[block], source.coordinates);
    const bool is_whole = environment.patches[block].holds(first, N) && span.first >= 0 &&
                          span.first + Layers <= environment.span.points;
    if (is_whole) return deposit_own_part<true>(source, first, span);
    deposit_own_part<false>(source, first, span);
  }

  /// The part of the stencil that lies on this rank. One that is `Whole` neither wraps nor leaves the patch.
  template <bool Whole, int Layers>
  KH_INLINE void deposit_own_part(const Source& source, Node first, const SpanStencil<Layers>& span) const {
    const int block = static_cast<int>(source.block);
    const Shape& shape = environment.composite.components[block].shape;
    const CarrierPatch& patch = environment.patches[block];
    const Layout layout = patch.layout;
    const FeedbackField field = fields[block];
    const Weights<N> along_i = lagrange_weights<N>(source.coordinates.x - first.i),
                     along_j = lagrange_weights<N>(source.coordinates.y - first.j);
    const Values<4> loss = field.to_units({-1.0 * source.transfer.momentum, -source.transfer.energy});
    Index heights[Layers];
    KH_UNROLL
    for (int c = 0; c < Layers; ++c)
      heights[c] = Index{4} * (Whole ? span.first + c : wrapped(span.first + c, layout.nk));
    const Node origin = patch.first;
    const auto local = [&](int axis, int index) {
      return (!Whole && shape.periodic[axis] ? wrapped(index, shape.points[axis]) : index) - origin[axis];
    };
    // Columns beyond the patch get no weight, which is cheaper than a branch for each.
    Index columns[N];
    double shares[N];
    KH_UNROLL
    for (int b = 0; b < N; ++b) {
      const int j = local(1, first.j + b);
      columns[b] = Whole ? Index{local(1, first.j)} + b : clamped(j, 0, layout.nj - 1);
      shares[b] = Whole || columns[b] == j ? along_j[b] : 0.0;
    }

    double heaviest = 0;
    for (int a = 0; a < N; ++a) {
      const int i = local(0, first.i + a);
      if (!Whole && (i < 0 || i >= layout.ni)) continue;
      const Index row = layout.column(i, 0), column_size = Index{4} * layout.nk;
      prefetch_address(field.sums.data + (row + columns[N - 1] + 1) * column_size +
                       heights[0]);  // by the next cell
      with_row_locked(field.locks, i, [&] {
        KH_UNROLL
        for (int b = 0; b < N; ++b) {
          const double weight = along_i[a] * shares[b] * field.over_volume[row + columns[b]];
          heaviest = greater(heaviest, std::abs(weight));
          Index* const sums = &field.sums[(row + columns[b]) * column_size];
          KH_UNROLL
          for (int c = 0; c < Layers; ++c) add_rounded(sums + heights[c], weight, span.weights[c], loss);
        }
      });
    }
    const double size = std::abs(loss[0]) + std::abs(loss[1]) + std::abs(loss[2]) + std::abs(loss[3]);
    if (!(heaviest * size < FeedbackField::largest_term)) atomic_add(overflows[0], 1);
  }
};

template <int N>
struct DepositOwn {
  FeedbackSpreader<N> spreader;
  DeviceView<Index> foreign;
  DeviceView<bool> is_sent;  ///< empty on one rank

  KH_INLINE void operator()(Index n) const {
    if (!spreader.spreads(n)) return;
    bool goes_to_other_rank = false;
    spreader.for_each_source(n, [&](const Source& source) {
      spreader.deposit(source);
      if (spreader.environment.ranks == 1) return;
      spreader.for_each_foreign_rank(source, [&](int rank) {
        atomic_add(foreign[rank], 1);
        goes_to_other_rank = true;
      });
    });
    if (!goes_to_other_rank) spreader.clear(n);
    if (is_sent.size > 0) is_sent[n] = goes_to_other_rank;
  }
};

template <int N>
struct PackForeign {
  FeedbackSpreader<N> spreader;
  DeviceView<const bool> is_sent;
  RecordBuffer send_buffer;

  KH_INLINE void operator()(Index n) const {
    if (!spreader.spreads(n) || !is_sent[n]) return;
    spreader.for_each_source(n, [&](const Source& source) {
      spreader.for_each_foreign_rank(source, [&](int rank) {
        *reinterpret_cast<Source*>(&send_buffer.values[atomic_add(send_buffer.next[rank], source_width)]) =
            source;
      });
    });
    spreader.clear(n);
  }
};

template <int N>
struct DepositForeign {
  FeedbackSpreader<N> spreader;
  DeviceView<const double> receive_buffer;

  KH_INLINE void operator()(Index n) const {
    spreader.deposit(*reinterpret_cast<const Source*>(&receive_buffer[n * source_width]));
  }
};

/// A point's share of the length between two walls, as the spreading weights add up.
double length_share(int index, int points, int stencil) {
  if (stencil == 2) return index == 0 || index == points - 1 ? 0.5 : 1;
  return line_weight(index, points);
}

double length_share(const Block& block, int axis, int index, int stencil) {
  const int points = block.shape.points[axis];
  if (block.shape.periodic[axis] || block.sides[2 * axis + (2 * index < points ? 0 : 1)] == SideKind::overset)
    return 1;
  return length_share(index, points, stencil);
}

std::vector<double> span_lengths(const Span& span, int stencil) {
  std::vector<double> lengths(span.distinct_planes());
  for (int k = 0; k < count_of(lengths); ++k)
    lengths[k] = span.spacing(k) * (span.is_bounded() ? length_share(k, span.points, stencil) : 1);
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
      if (domain.roles[block][n] != Role::solved) continue;
      const double share = length_share(domain.blocks[block], 0, node.i, stencil) *
                           length_share(domain.blocks[block], 1, node.j, stencil);
      result[layout.column(i, j)] = 1 / (share * domain.metrics[block][n].area * thinnest);
    }
  }
  return result;
}

}  // namespace

Feedback::Feedback(const Domain& domain, const ParticleEnvironment& environment)
    : sums_(domain.blocks.size()),
      over_volumes_(domain.blocks.size()),
      locks_(domain.blocks.size()),
      fields_(domain.blocks.size()),
      foreign_(environment.ranks) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const BlockPartition& partition = domain.partitions[block];
    if (!partition.has_patch(environment.rank)) continue;
    const Layout layout = partition.layout(environment.rank, domain.span.points);
    sums_[block] = DeviceBuffer<Index>(4 * layout.field_stride());
    over_volumes_[block] = DeviceBuffer(
        inverse_volumes(domain, block, layout, partition.first_node(environment.rank), environment.stencil));
    locks_[block] = DeviceBuffer<int>(rows_need_locks() ? layout.ni : 0);
    const double energy_unit = greater(environment.gas.heat_capacity_v, 1.0);
    fields_[block] = {sums_[block].view(), over_volumes_[block].view(), locks_[block].view(), energy_unit,
                      1 / energy_unit};
  }
  device_fields_ = DeviceBuffer(fields_);
  std::vector<double> shares = span_lengths(domain.span, environment.stencil);
  const double thinnest = std::ranges::min(shares);
  for (double& share : shares) share = thinnest / share;
  over_span_shares_ = DeviceBuffer(shares);
}

void Feedback::spread(const ParticleEnvironment& environment, const GroupContext& group,
                      DiameterRange diameters, RecordExchange& record_exchange) {
  const ParticlesView& particles = group.particles;
  const DeviceView<bool> is_sent = is_sent_.workspace(environment.ranks > 1 ? particles.size : 0);
  with_stencil(environment.stencil, [&]<int N>() {
    const FeedbackSpreader<N> spreader{environment, device_fields_.view(), over_span_shares_.view(), group,
                                       diameters,   overflows_.view()};
    for_each(particles.size, DepositOwn<N>{spreader, foreign_.view(), is_sent});
    if (environment.ranks == 1) return;
    const DeviceView<const double> receive_buffer =
        record_exchange.send(download(foreign_.view()), source_width, [&](RecordBuffer send_buffer) {
          for_each(particles.size, PackForeign<N>{spreader, is_sent, send_buffer});
        });
    foreign_.clear();
    for_each(receive_buffer.size / source_width, DepositForeign<N>{spreader, receive_buffer});
  });
}

}  // namespace khamsin
