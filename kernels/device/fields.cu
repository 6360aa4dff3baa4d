#include "kernels/device/fields.hpp"

#include <algorithm>

#include "kernels/device/launch.cuh"

namespace khamsin {
namespace {

struct PackPoints {
  Layout layout;
  const double* values;
  PointLattice points;
  DeviceView<double> packed;

  KH_INLINE void operator()(Index n) const {
    const QuotientRemainder k = split(n, points.count[2]), j = split(k.outer, points.count[1]);
    packed[n] = values[layout.index(points.first[0] + points.step[0] * static_cast<int>(j.outer),
                                    points.first[1] + points.step[1] * j.inner,
                                    points.first[2] + points.step[2] * k.inner)];
  }
};

}  // namespace

FieldOnHost::FieldOnHost(const Layout& layout, FieldsView fields, int variable) {
  if (fields.count == 0) return;
  on_device_ = fields.variable(variable);
  if (!device::shares_host_memory()) copy_ = download(on_device_);
  points_ = {copy_.empty() ? on_device_.data : copy_.data(),
             {layout.ni + 2 * layout.halo_i, layout.pitch(), layout.nk},
             {layout.halo_i, layout.halo_j, 0}};
}

void FieldOnHost::write_back() const { upload(on_device_, copy_); }

std::vector<double> download_points(const Layout& layout, FieldsView fields, int variable,
                                    const PointLattice& points) {
  DeviceBuffer<double> packed(Index{points.count[0]} * points.count[1] * points.count[2]);
  if (packed.size() > 0)
    for_each(packed.size(), PackPoints{layout, fields.variable(variable).data, points, packed.view()});
  return download(packed.view());
}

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
