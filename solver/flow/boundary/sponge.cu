#include "solver/flow/boundary/sponge.hpp"

#include "kernels/device/reduce.cuh"

namespace khamsin {
namespace {

/// The layer's points, and the same points in the patch.
struct SpongeLayer {
  Layout own, patch;
  Node corner;

  KH_INLINE Index rows() const { return own.ni; }
  KH_INLINE int width() const { return own.nj * own.nk; }
  KH_INLINE Index own_index(Index i, int entry) const { return own.index(static_cast<int>(i), 0, 0) + entry; }
  KH_INLINE Index patch_index(Index i, int entry) const {
    return patch.index(corner.i + static_cast<int>(i), corner.j, 0) + entry;
  }
};

struct DampedMass {
  SpongeLayer layer;
  PatchMetrics metrics;
  FieldsView mean;
  DeviceView<const double> strengths;

  KH_INLINE Sums<1> operator()(Index n) const {
    const QuotientRemainder entry = split(n, layer.width());
    const Index own = layer.own_index(entry.outer, entry.inner),
                index = layer.patch_index(entry.outer, entry.inner);
    const QuotientRemainder at = split(index, layer.patch.nk);
    const PointMetrics here = metrics.at({at.outer, index, at.inner});
    return {{strengths[own] * mean(0, own) * here.inverse_jacobian() * here.volume_weight()}};
  }
};

/// From 0 where the layer begins to 1 on the side.
double depth_in_layer(const Block& block, int side, Node node, double length) {
  return greater(1 - norm(block.position(node) -
                          block.position(block.shape.on_side(side, node[1 - normal_axis(side)]))) /
                         length,
                 0.0);
}

template <class Real>
struct AddDamping {
  GasFields fields;
  SpongeLayer layer;
  FieldsView mean;
  DeviceView<const double> strengths;
  RateOf<Real> rate;

  KH_INLINE void operator()(Index i, int entry) const {
    const Index own = layer.own_index(i, entry), index = layer.patch_index(i, entry);
    const Conserved excess =
        to_conserved(fields.gas, load_primitive(fields.primitives, index)) - load_conserved(mean, own);
    rate.add_scaled(fields.gas, index, -strengths[own] * excess);
  }
};

}  // namespace

std::pair<int, int> sponge_extent(const Block& block, int side, double length) {
  const int axis = normal_axis(side);
  int low = block.shape.points[axis], high = 0;
  for (Index n = 0; n < block.shape.size(); ++n) {
    const Node node = block.shape.node(n);
    if (depth_in_layer(block, side, node, length) == 0) continue;
    low = lesser(low, node[axis]);
    high = greater(high, node[axis] + 1);
  }
  return {low, high};
}

Sponge::Sponge(const Domain& domain, int block, int side, double length, const Patch* patch,
               const GasProperties& gas)
    : memory_(length) {
  const Block& grid = domain.blocks[block];
  const int axis = normal_axis(side);
  const auto [low, high] = sponge_extent(grid, side, length);
  name_ = "gas/" + grid.name + "/sponge_" + grid.side_names[side];
  slab_ = Slab::of_patch(grid.shape, patch != nullptr ? patch->first() : Node{},
                         patch != nullptr ? patch->layout() : Layout{}, domain.span.points);
  const Index first = greater(slab_.offset[axis], Index{low}),
              end = lesser(slab_.offset[axis] + slab_.extent[axis], Index{high});
  corner_[axis] = static_cast<int>(first - slab_.offset[axis]);
  slab_.shape[axis] = high - low;
  slab_.offset[axis] = first - low;
  slab_.extent[axis] = greater(end - first, Index{0});
  if (slab_.size() == 0) return;

  layout_ = {static_cast<int>(slab_.extent[0]), static_cast<int>(slab_.extent[1]), domain.span.points};
  mean_ = Fields(layout_, gas_variables);
  // Sound falls by a factor of e on each crossing, and the slower vortices by much more.
  const double strongest = 3 * gas.sound_speed(1) / length;
  std::vector<double> strengths(layout_.field_stride());
  for (int i = 0; i < layout_.ni; ++i) {
    for (int j = 0; j < layout_.nj; ++j) {
      const Node node{patch->first().i + corner_.i + i, patch->first().j + corner_.j + j};
      const double strength = strongest * square(depth_in_layer(grid, side, node, length)) *
                              domain.metrics[block][grid.shape.index(node)].area;
      std::fill_n(&strengths[layout_.index(i, j, 0)], layout_.nk, strength);
    }
  }
  strengths_ = DeviceBuffer(strengths);
}

void Sponge::add_damping(const GasFields& fields, const Rate& rate) {
  const SpongeLayer layer{layout_, fields.layout, corner_};
  with_precision(rate, [&]<class Real>(RateOf<Real> typed) {
    for_each_entry(layer.rows(), layer.width(),
                   AddDamping<Real>{fields, layer, mean_.view(), strengths_.view(), typed});
  });
}

void Sponge::update_mean(const GasFields& fields, double step) {
  const SpongeLayer layer{layout_, fields.layout, corner_};
  const FieldsView mean = mean_.view();
  const double weight = -std::expm1(-step / memory_);
  for_each_entry(
      layer.rows(), layer.width(), KH_LAMBDA(Index i, int entry) {
        const Index own = layer.own_index(i, entry);
        const Conserved before = load_conserved(mean, own);
        store(mean, own,
              before + weight * (to_conserved(fields.gas, load_primitive(fields.primitives,
                                                                         layer.patch_index(i, entry))) -
                                 before));
      });
}

// The damping is the strength times the memory times the mean's rate of change.
double Sponge::stored_mass(const GasFields& fields) {
  if (layout_.points() == 0) return 0;
  reduce(layout_.points(), Add{},
         DampedMass{{layout_, fields.layout, corner_}, fields.metrics, mean_.view(), strengths_.view()},
         as_sums<1>(sum_.view()), scratch_);
  return memory_ * download(sum_.view()).front();
}

void Sponge::save_or_load(Archive& archive) {
  if (archive.has(name_)) archive.fields(name_, slab_, layout_, mean_.view(), gas_variables);
}

}  // namespace khamsin
