#include "particles/statistics/moments.hpp"

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

KH_INLINE void add_term(FixedPointSum& sum, double term) {
  const double whole = std::rint(term);
  if (whole != 0) atomic_add(sum.whole, static_cast<Index>(whole));
  atomic_add(sum.fraction, static_cast<Index>(std::rint((term - whole) * FixedPointSum::fractions)));
}

/// A particle in one block. It travels to the rank that has its cell.
struct CellSample {
  double block;
  Vec2 coordinates;
  double z;
  Vec3 velocity;
};
constexpr int sample_width = sizeof(CellSample) / sizeof(double);

struct OwnCells {
  Locator locator;
  DeviceView<const Index> starts;
  DeviceView<FixedPointSum> sums;
  double weight;

  KH_INLINE void add(const CellSample& sample) const {
    const int block = static_cast<int>(sample.block);
    const PatchExtent& patch = locator.patches[block];
    const Node node = locator.partitions[block].shape.cell_at(sample.coordinates);
    const SpanView<Memory::device>& span = locator.span;
    const Index column = Index{node.i - patch.first.i} * patch.layout.nj + node.j - patch.first.j;
    FixedPointSum* const cell =
        &sums[starts[block] + (span.is_averaged ? column : column * span.points + span.cell(sample.z)) *
                                  ParticleMoment::count];
    add_term(cell[ParticleMoment::number], weight);
    for (int axis = 0; axis < 3; ++axis)
      add_term(cell[ParticleMoment::velocity + axis], weight * sample.velocity[axis]);
    for (int pair = 0; pair < pairs; ++pair)
      add_term(cell[ParticleMoment::products + pair], weight * product_of(sample.velocity, pair));
  }
};

/// Without a buffer it adds the rank's own samples and counts the others. With one it packs those.
struct SampleCells {
  OwnCells cells;
  ParticlesView particles;
  FieldsView velocities;
  RecordBuffer send_buffer;

  KH_INLINE void operator()(Index n) const {
    if (particles.block(n) < 0) return;
    const Locator& locator = cells.locator;
    const bool packs = send_buffer.values.size > 0;
    for_each_overlapping_block<4>(locator.composite, particles.location(n), [&](const Location& at) {
      const CellSample sample{
          1.0 * at.block, at.coordinates, particles(Columns::position + 2, n),
          locator.composite.components[at.block].placement.turned_back(load_vector(velocities, 0, n))};
      const int rank = locator.owner_of(at.block, at.coordinates);
      if (rank == locator.rank) return packs ? void() : cells.add(sample);
      const Index first = atomic_add(send_buffer.next[rank], packs ? sample_width : 1);
      if (packs) *reinterpret_cast<CellSample*>(&send_buffer.values[first]) = sample;
    });
  }
};

struct AddReceivedSamples {
  OwnCells cells;
  const CellSample* samples;
  KH_INLINE void operator()(Index n) const { cells.add(samples[n]); }
};

struct CarryFractions {
  DeviceView<FixedPointSum> sums;
  KH_INLINE void operator()(Index n) const { sums[n].carry(); }
};

}  // namespace

ParticleMoments::ParticleMoments(const Domain& domain, int rank) : foreign_(domain.partitions.front().ranks) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const Layout layout = PatchExtent::of(domain, block, rank).layout;
    starts_.push_back(starts_.back() +
                      Index{layout.ni} * layout.nj * domain.span.distinct_planes() * ParticleMoment::count);
  }
  starts_on_device_ = DeviceBuffer(starts_);
  sums_ = DeviceBuffer<FixedPointSum>(starts_.back());
}

void ParticleMoments::add(const Locator& locator, const ParticlesView& particles, FieldsView velocities,
                          double weight, RecordExchange& exchange) {
  const OwnCells cells{locator, starts_on_device_.view(), sums_.view(), weight};
  const auto sample = [&](RecordBuffer to) {
    for_each(particles.size, SampleCells{cells, particles, velocities, to});
  };
  sample({{}, foreign_.view()});
  if (locator.ranks > 1) {
    const DeviceView<const double> received =
        exchange.send({{sample_width, download(foreign_.view()), sample}})[0];
    foreign_.clear();
    for_each(received.size / sample_width,
             AddReceivedSamples{cells, reinterpret_cast<const CellSample*>(received.data)});
  }
  for_each(sums_.size(), CarryFractions{sums_.view()});
}

}  // namespace khamsin
