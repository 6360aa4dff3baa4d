#include "grids/sampling/locator.hpp"

namespace khamsin {

PatchExtent PatchExtent::of(const Domain& domain, int block, int rank) {
  const BlockPartition& partition = domain.partitions[block];
  if (!partition.has_patch(rank)) return {};
  return {partition.layout(rank, domain.span.points), partition.first_node(rank)};
}

DeviceDomain::DeviceDomain(const Domain& domain, int rank)
    : domain_(domain),
      rank_(rank),
      time_(domain.time()),
      components_(domain.composite().components),
      nodes_(domain.composite().nodes),
      shifts_(domain.composite().shifts),
      tree_nodes_(domain.composite().tree_nodes),
      cell_of_bin_(domain.span.cell_of_bin),
      heights_(domain.span.heights),
      partitions_(domain.partitions),
      span_(domain.span.view()),
      warp_(domain.warp) {
  std::vector<PatchExtent> patches(domain.blocks.size());
  for (int block = 0; block < count_of(patches); ++block)
    patches[block] = PatchExtent::of(domain, block, rank);
  patches_ = DeviceBuffer(patches);
}

Locator DeviceDomain::locator() {
  const CompositeGrid& composite = domain_.composite();
  if (epoch_.change_to(domain_.assembly().epoch)) {
    cell_uses_ = DeviceBuffer(composite.table->cell_uses);
    first_link_ = DeviceBuffer(composite.table->first_link);
    links_ = DeviceBuffer(composite.table->links);
  }
  if (domain_.frames.any_moves() && std::exchange(time_, domain_.time()) != domain_.time())
    upload(components_.view(), composite.components);
  return {{components_.view(), nodes_.view(), tree_nodes_.view(), shifts_.view(), cell_uses_.view(),
           first_link_.view(), links_.view(), composite.periodicity, composite.has_relative_motion},
          {span_.length, span_.over_dz, span_.points, heights_.view(), cell_of_bin_.view(), span_.lowest,
           span_.highest, span_.is_averaged},
          partitions_.view(),
          patches_.view(),
          rank_,
          domain_.partitions.front().ranks,
          warp_.view()};
}

}  // namespace khamsin
