#include "solver/base/block_arrays.hpp"

#include "grids/sampling/locator.hpp"

namespace khamsin {

BlockArrays::BlockArrays(const Domain& domain, int rank, ArrayTable table)
    : domain_(domain), rank_(rank), table_(std::move(table)) {
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const Layout layout = PatchExtent::of(domain, block, rank).layout;
    for (const ArraySpec& array : table_)
      views_[array.name].push_back(layout.ni > 0 ? memory_.emplace_back(layout, array.variables).view()
                                                 : FieldsView{});
  }
}

Slab BlockArrays::slab(int block, Index depth) const {
  const auto [layout, first] = PatchExtent::of(domain_, block, rank_);
  return Slab::of_patch(domain_.blocks[block].shape, first, layout, depth);
}

void BlockArrays::save_or_load(Archive& archive) {
  for (int block = 0; block < count_of(domain_.blocks); ++block) {
    for (const ArraySpec& array : table_) {
      if (!array.is_in_checkpoints) continue;
      archive.fields("gas/" + domain_.blocks[block].name + "/" + array.name, slab(block, domain_.span.points),
                     PatchExtent::of(domain_, block, rank_).layout, views_[array.name][block],
                     array.variables);
    }
  }
}

}  // namespace khamsin
