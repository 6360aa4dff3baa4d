// The lines are few and short beside the grid, so the transform is a plain sum.
#include "solver/flow/diagnostics/fourier_modes.hpp"

#include "kernels/device/row_means.cuh"

namespace khamsin {
namespace {

struct ModeOfLine {
  GasProperties gas;
  DeviceView<const double> states;
  DeviceView<const Vec2> roots;  ///< of unity, over their number
  PeriodicLines lines;

  KH_INLINE Values<ModeMoment::count> operator()(Index row, int line) const {
    const auto [station, mode] = split(row, lines.modes());
    const Index first = station * lines.station_points + (lines.first_line + line) * lines.line_step;
    Vec2 u, v, w, p;
    for (int i = 0, root = 0; i < lines.length; ++i, root = wrapped(root + mode, lines.length)) {
      const double* const state = &states[(first + i * lines.step) * gas_variables];
      u += state[1] * roots[root];
      v += state[2] * roots[root];
      w += state[3] * roots[root];
      p += gas.gas_constant * (state[0] * state[4] - 1) * roots[root];
    }
    return {{dot(u, u), dot(v, v), dot(w, w), dot(u, v), dot(p, p), u.x, v.x, w.x, p.x}};
  }
};

}  // namespace

std::vector<double> sum_fourier_modes(const GasProperties& gas, DeviceView<const double> states,
                                      const PeriodicLines& lines) {
  std::vector<Vec2> roots(lines.length);
  for (int n = 0; n < lines.length; ++n) {
    const double angle = 2 * pi * n / lines.length;
    roots[n] = (1.0 / lines.length) * Vec2{std::cos(angle), std::sin(angle)};
  }
  const DeviceBuffer<Vec2> on_device(roots);
  DeviceBuffer<double> sums(states.size / gas_variables / lines.station_points * lines.modes() *
                            ModeMoment::count);
  if (lines.lines > 0)
    add_row_means<ModeMoment::count>(lines.lines, lines.lines, sums.view(),
                                     ModeOfLine{gas, states, on_device.view(), lines});
  return download(sums.view());
}

}  // namespace khamsin
