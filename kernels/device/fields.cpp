#include "kernels/device/fields.hpp"

#include <algorithm>

namespace khamsin {

std::vector<double> download_field(const Layout& layout, FieldsView fields, int variable) {
  const std::vector<double> padded = download(fields.variable(variable));
  const Index row = Index{layout.nj} * layout.nk;
  std::vector<double> values(layout.points());
  for (int i = 0; i < layout.ni; ++i) std::copy_n(&padded[layout.index(i, 0, 0)], row, &values[i * row]);
  return values;
}

void upload_field(const Layout& layout, FieldsView fields, int variable, const std::vector<double>& values) {
  const Index row = Index{layout.nj} * layout.nk;
  std::vector<double> padded(fields.stride);
  for (int i = 0; i < layout.ni; ++i) std::copy_n(&values[i * row], row, &padded[layout.index(i, 0, 0)]);
  upload(fields.variable(variable), padded);
}

}  // namespace khamsin
