#include "particles/groups/storage.hpp"

#include <algorithm>

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

void copy_from_rows(DeviceView<const double> rows, ParticlesView to) {
  for_each(
      to.size, KH_LAMBDA(Index n) {
        for (int column = 0; column < to.columns.count; ++column)
          to(column, n) = rows[n * to.columns.count + column];
      });
}

void gather_column(DeviceView<const double> from, DeviceView<const Index> order, DeviceView<double> to) {
  for_each(
      order.size, KH_LAMBDA(Index n) { to[n] = from[order[n]]; });
}

KH_INLINE bool is_listed(DeviceView<const Index> ids, Index id) {
  Index low = 0, high = ids.size;
  while (high - low > 1) {
    const Index middle = (low + high) / 2;
    (ids[middle] <= id ? low : high) = middle;
  }
  return ids[low] == id;
}

/// It only counts them if `rows` is empty.
void copy_selected_to_rows(ParticlesView from, DeviceView<const Index> ids, Index every,
                           DeviceView<Index> found, DeviceView<double> rows) {
  for_each(
      from.size, KH_LAMBDA(Index n) {
        const auto id = static_cast<Index>(from(Columns::id, n));
        if (from.block(n) < 0 || !(every > 0 ? id % every == 0 : is_listed(ids, id))) return;
        const Index row = atomic_add(found[0], 1);
        for (int column = 0; column < from.columns.count && rows.size > 0; ++column)
          rows[row * from.columns.count + column] = from(column, n);
      });
}

}  // namespace

std::vector<double> ParticleRows::get(const Attribute& attribute) const {
  std::vector<double> of_rows(size() * attribute.width);
  for (Index n = 0; n < size(); ++n)
    std::copy_n(&values[n * columns.count + attribute.column], attribute.width,
                &of_rows[n * attribute.width]);
  return of_rows;
}

void ParticleRows::set(const Attribute& attribute, const std::vector<double>& of_rows) {
  values.resize(size_of(of_rows) / attribute.width * columns.count);
  for (Index n = 0; n < size(); ++n)
    std::copy_n(&of_rows[n * attribute.width], attribute.width,
                &values[n * columns.count + attribute.column]);
}

void ParticleStore::reserve(Index count) {
  if (size_ + count + widest_vector <= capacity_) return;
  const Index capacity = padded(static_cast<Index>(growth * static_cast<double>(size_ + count)));
  DeviceBuffer<double> table(capacity * columns_.count);
  for (int column = 0; column < columns_.count; ++column) {
    device::copy(table.view().data + column * capacity, view().table.variable(column).data,
                 size_ * sizeof(double));
  }
  table_ = std::move(table);
  capacity_ = capacity;
}

ParticlesView ParticleStore::extend(Index count) {
  reserve(count);
  const ParticlesView added{{table_.view().data + size_, capacity_, columns_.count}, columns_, count};
  size_ += count;
  return added;
}

ParticlesView ParticleStore::append(DeviceView<const double> rows) {
  const ParticlesView added = extend(rows.size / columns_.count);
  copy_from_rows(rows, added);
  return added;
}

void ParticleStore::reorder(DeviceView<const Index> order, DeviceBuffer<double>& scratch) {
  const DeviceView<double> moved = scratch.workspace(order.size);
  for (int column = 0; column < columns_.count; ++column) {
    const DeviceView<double> values = view().table.variable(column);
    gather_column(values, order, moved);
    device::copy(values.data, moved.data, order.size * sizeof(double));
  }
  size_ = order.size;
}

ParticleRows ParticleStore::download_rows(const IdSelection& selection) {
  if (selection.is_empty()) return {columns_, {}};
  const DeviceBuffer<Index> listed(selection.ids);
  DeviceBuffer<Index> found(1);
  copy_selected_to_rows(view(), listed.view(), selection.every, found.view(), {});
  DeviceBuffer<double> rows(download(found.view())[0] * columns_.count);
  found.clear();
  copy_selected_to_rows(view(), listed.view(), selection.every, found.view(), rows.view());
  return {columns_, download(rows.view())};
}

ParticleRows ParticleStore::download_rows() {
  const auto column_of = [&](int column) { return download(view().table.variable(column).part(0, size_)); };
  const std::vector<double> blocks = column_of(Columns::block);
  ParticleRows rows{columns_, {}};
  rows.values.resize(std::count_if(blocks.begin(), blocks.end(), [](double block) { return block >= 0; }) *
                     columns_.count);
  for (int column = 0; column < columns_.count; ++column) {
    const std::vector<double> values = column_of(column);
    for (Index n = 0, row = 0; n < size_; ++n) {
      if (blocks[n] >= 0) rows.values[row++ * columns_.count + column] = values[n];
    }
  }
  return rows;
}

}  // namespace khamsin
