#include "solver/flow/equations/patch_ratios.hpp"

namespace khamsin {

PatchRatios::PatchRatios(const Layout& layout)
    : of_columns_(RatiosView::column_entries * layout.columns()),
      along_span_(Index{RatiosView::span_entries} * layout.nk),
      view_{{of_columns_.view().data, layout.columns(), RatiosView::column_entries},
            {along_span_.view().data, layout.nk, RatiosView::span_entries}} {}

void PatchRatios::set(const Patch& grid, const EffectiveSpacings& spacings, SmoothingLengths lengths) {
  const Layout& layout = grid.layout();
  std::vector<double> in_plane(of_columns_.size()), along_span(along_span_.size());
  const RatiosView on_host{{in_plane.data(), layout.columns()}, {along_span.data(), layout.nk}};
  for (int i = 0; i < layout.ni; ++i) {
    for (int j = 0; j < layout.nj; ++j) {
      const SpacingRatios ratios = spacings.ratios({grid.first().i + i, grid.first().j + j}, 0, lengths);
      for (int axis = 0; axis < 2; ++axis) {
        on_host.of_columns(axis, layout.column(i, j)) = ratios.general[axis];
        on_host.of_columns(2 + axis, layout.column(i, j)) = ratios.of_sound[axis];
      }
    }
  }
  for (int k = 0; k < layout.nk; ++k) {
    const SpacingRatios ratios = spacings.ratios({}, k, lengths);
    on_host.along_span(0, k) = ratios.general.z;
    on_host.along_span(1, k) = ratios.of_sound.z;
  }
  view_.caution = spacings.is_sharp() ? 0 : 1;
  upload(of_columns_.view(), in_plane);
  upload(along_span_.view(), along_span);
}

}  // namespace khamsin
