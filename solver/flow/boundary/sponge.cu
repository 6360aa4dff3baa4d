#include "solver/flow/boundary/sponge.hpp"

#include "kernels/device/reduce.cuh"

namespace khamsin {
namespace {

/// The layer's points, and the same points in the patch. A row is a plane of constant i or, at an end, a
/// column.
struct SpongeLayer {
  Layout own, patch;
  Node corner;
  int first_k;

  KH_INLINE int rows_in_plane() const { return own.nk == patch.nk ? 1 : own.nj; }
  KH_INLINE Index rows() const { return Index{own.ni} * rows_in_plane(); }
  KH_INLINE int width() const { return own.nk == patch.nk ? own.nj * own.nk : own.nk; }
  KH_INLINE Node node(Index row) const {
    if (own.nk == patch.nk) return {static_cast<int>(row), 0};
    const QuotientRemainder at = split(row, own.nj);
    return {static_cast<int>(at.outer), at.inner};
  }
  KH_INLINE Index own_index(Index row, int entry) const {
    return own.index(node(row).i, node(row).j, 0) + entry;
  }
  KH_INLINE Index patch_index(Index row, int entry) const {
    return patch.index(corner.i + node(row).i, corner.j + node(row).j, first_k) + entry;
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
    const PointMetrics<Geometry::any> here = metrics.at({at.outer, index, at.inner});
    return {{strengths[own] * mean(0, own) * here.inverse_jacobian() * here.volume_weight()}};
  }
};

/// From 0 where the layer begins to 1 on the side.
double depth_in_layer(const Domain& domain, int number, int side, Node node, int k, double length) {
  const Block& block = domain.blocks[number];
  const double z = domain.span.height(k);
  const double distance = side == front_side ? z
                          : side == back_side
                              ? domain.span.length - z
                              : norm(block.position(node) -
                                     block.position(block.shape.on_side(side, node[1 - normal_axis(side)])));
  return greater(1 - distance / length, 0.0);
}

template <class Real>
struct AddDamping {
  GasFields fields;
  SpongeLayer layer;
  FieldsView mean;
  DeviceView<const double> strengths;
  RateOf<Real, Geometry::any> rate;

  KH_INLINE auto operator()(Index row) const {
    return [*this, first_own = layer.own_index(row, 0), first = layer.patch_index(row, 0)](int entry) {
      const Index own = first_own + entry, index = first + entry;
      const Conserved excess =
          to_conserved(fields.gas, load_primitive(fields.primitives, index)) - load_conserved(mean, own);
      rate.add_scaled(fields.gas, index, -strengths[own] * excess);
    };
  }
};

struct UpdateMean {
  GasFields fields;
  SpongeLayer layer;
  FieldsView mean;
  double weight;

  KH_INLINE auto operator()(Index row) const {
    return [*this, first_own = layer.own_index(row, 0), first = layer.patch_index(row, 0)](int entry) {
      const Conserved before = load_conserved(mean, first_own + entry),
                      now = to_conserved(fields.gas, load_primitive(fields.primitives, first + entry));
      store(mean, first_own + entry, before + weight * (now - before));
    };
  }
};

}  // namespace

IndexRange sponge_extent(const Domain& domain, int block, int side, double length) {
  const Shape& shape = domain.blocks[block].shape;
  IndexRange extent{std::numeric_limits<int>::max(), 0};
  for (Index n = 0; n < (is_end(side) ? domain.span.points : shape.size()); ++n) {
    const Node node = is_end(side) ? Node{} : shape.node(n);
    const int k = is_end(side) ? static_cast<int>(n) : 0, index = is_end(side) ? k : node[normal_axis(side)];
    if (depth_in_layer(domain, block, side, node, k, length) > 0)
      extent = {lesser(extent.first, index), greater(extent.end, index + 1)};
  }
  return extent;
}

Sponge::Sponge(const Domain& domain, int block, int side, double length, const Patch* patch,
               const GasProperties& gas)
    : memory_(length) {
  const Block& grid = domain.blocks[block];
  const int axis = normal_axis(side);
  const auto [low, high] = sponge_extent(domain, block, side, length);
  name_ = "gas/" + grid.name + "/sponge_" + grid.side_names[side];
  slab_ = Slab::of_patch(grid.shape, patch != nullptr ? patch->first() : Node{},
                         patch != nullptr ? patch->layout() : Layout{}, domain.span.points);
  const Index first = greater(slab_.offset[axis], Index{low}),
              end = lesser(slab_.offset[axis] + slab_.extent[axis], Index{high});
  (is_end(side) ? first_k_ : corner_[axis]) = static_cast<int>(first - slab_.offset[axis]);
  slab_.shape[axis] = high - low;
  slab_.offset[axis] = first - low;
  slab_.extent[axis] = greater(end - first, Index{0});
  if (slab_.size() == 0) return;

  layout_ = {static_cast<int>(slab_.extent[0]), static_cast<int>(slab_.extent[1]),
             static_cast<int>(slab_.extent[2])};
  mean_ = Fields(layout_, gas_variables);
  // Sound falls by a factor of e on each crossing, and the slower vortices by much more.
  const double strongest = 3 * gas.sound_speed(1) / length;
  std::vector<double> strengths(layout_.field_stride());
  for (Index n = 0; n < layout_.points(); ++n) {
    const auto [column, own_k] = split(n, layout_.nk);
    const Node own = Shape{{layout_.ni, layout_.nj}}.node(column),
               node{patch->first().i + corner_.i + own.i, patch->first().j + corner_.j + own.j};
    const int k = first_k_ + own_k;
    const double volume_ratio =
        domain.warped(block, in_space(grid.position(node), domain.span.height(k))).slopes.determinant();
    strengths[layout_.index(own.i, own.j, own_k)] =
        strongest * square(depth_in_layer(domain, block, side, node, k, length)) *
        domain.metrics[block][grid.shape.index(node)].area * (volume_ratio > 0 ? volume_ratio : 0);
  }
  strengths_ = DeviceBuffer(strengths);
}

void Sponge::add_damping(const GasFields& fields, const Rate& rate) {
  const SpongeLayer layer{layout_, fields.layout, corner_, first_k_};
  rate.arrays.visit([&]<class Real>(FieldsOf<Real> arrays) {
    for_each_in_rows(layer.rows(), layer.width(),
                     AddDamping<Real>{fields, layer, mean_.view(), strengths_.view(), {arrays}});
  });
}

void Sponge::update_mean(const GasFields& fields, double step) {
  const SpongeLayer layer{layout_, fields.layout, corner_, first_k_};
  for_each_in_rows(layer.rows(), layer.width(),
                   UpdateMean{fields, layer, mean_.view(), -std::expm1(-step / memory_)});
}

// The damping is the strength times the memory times the mean's rate of change.
double Sponge::stored_mass(const GasFields& fields) {
  if (layout_.points() == 0) return 0;
  reduce(layout_.points(), Add{},
         DampedMass{
             {layout_, fields.layout, corner_, first_k_}, fields.metrics, mean_.view(), strengths_.view()},
         as_sums<1>(sum_.view()), scratch_);
  return memory_ * download(sum_.view()).front();
}

void Sponge::save_or_load(Archive& archive) {
  if (archive.has(name_)) archive.fields(name_, slab_, layout_, mean_.view(), gas_variables);
}

}  // namespace khamsin
