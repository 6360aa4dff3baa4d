#include "kernels/device/fields.hpp"

#include <algorithm>

namespace khamsin {

FieldOnHost::FieldOnHost(const Layout& layout, FieldsView fields, int variable) {
  if (fields.count == 0) return;
  on_device_ = fields.variable(variable);
  if (!device::shares_host_memory()) copy_ = download(on_device_);
  points_ = {copy_.empty() ? on_device_.data : copy_.data(),
             {layout.ni + 2 * layout.halo_i, layout.pitch(), layout.nk},
             {layout.halo_i, layout.halo_j, 0}};
}

void FieldOnHost::write_back() const { upload(on_device_, copy_); }

std::vector<double> download_field(const Layout& layout, FieldsView fields, int variable) {
  const FieldOnHost padded(layout, fields, variable);
  const Index row = Index{layout.nj} * layout.nk;
  std::vector<double> values(layout.points());
  for (int i = 0; i < layout.ni; ++i)
    std::copy_n(padded.points().data + layout.index(i, 0, 0), row, &values[i * row]);
  return values;
}

void upload_field(const Layout& layout, FieldsView fields, int variable, const std::vector<double>& values) {
  const FieldOnHost padded(layout, fields, variable);
  const Index row = Index{layout.nj} * layout.nk;
  for (int i = 0; i < layout.ni; ++i)
    std::copy_n(&values[i * row], row, padded.points().data + layout.index(i, 0, 0));
  padded.write_back();
}

}  // namespace khamsin
