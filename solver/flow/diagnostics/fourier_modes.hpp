// The Fourier modes of the gas along periodic lines.
#pragma once

#include "kernels/gas/gas_properties.hpp"

namespace khamsin {

/// Of one mode: the products uu, vv, ww, uv and pp of its coefficients, and the real parts for u, v, w and p.
struct ModeMoment {
  static constexpr int products = 5, count = 9;
};

/// In an array of primitive variables, point i of line l of a station is number
/// `station * station_points + l * line_step + i * step`.
struct PeriodicLines {
  int length;
  Index station_points, line_step, step;
  int first_line, lines;  ///< that are taken

  KH_INLINE int modes() const { return length / 2 + 1; }
};

/// The sums over those lines, as a (stations, modes, ModeMoment::count) array. The pressure counts from the
/// reference one.
std::vector<double> sum_fourier_modes(const GasProperties& gas, DeviceView<const double> states,
                                      const PeriodicLines& lines);

}  // namespace khamsin
