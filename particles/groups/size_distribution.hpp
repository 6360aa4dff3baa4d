// Particle diameters, drawn from a tabulated cumulative distribution.
#pragma once

#include <functional>
#include <vector>

#include "kernels/device/buffer.hpp"

namespace khamsin {

struct Quantile {
  double fraction, diameter;
};

/// Whether a distribution's fractions count particles or weigh them.
enum class SizeBasis { number, mass };

struct SizeDistribution {
  std::vector<Quantile> quantiles{{0, 0}, {1, 0}};
  SizeBasis drawn_by = SizeBasis::number;  ///< by mass, all parcels must weigh the same

  static SizeDistribution single(double diameter) { return {{{0, diameter}, {1, diameter}}}; }
  static SizeDistribution table(const std::vector<double>& diameters, const std::vector<double>& fractions,
                                SizeBasis basis, SizeBasis drawn_by = SizeBasis::number);
  /// Cut off at `smallest` and `largest`, or where less than a millionth lies beyond.
  static SizeDistribution log_normal(double median, double geometric_deviation, double smallest,
                                     double largest, SizeBasis basis, SizeBasis drawn_by = SizeBasis::number);
  static SizeDistribution rosin_rammler(double size, double spread, double smallest, double largest,
                                        SizeBasis basis, SizeBasis drawn_by = SizeBasis::number);
  /// From the fractions below some diameters, which are linear in the logarithm between them. It is drawn by
  /// mass, so that the few large grains are well sampled.
  static SizeDistribution cumulative(const std::vector<Quantile>& table, double smallest, double largest,
                                     SizeBasis basis);

  /// The fractions of the real particles' number or mass below each of the quantiles' diameters.
  std::vector<double> fractions_below(SizeBasis basis) const;
  /// How many draws by number sample the mass as well as one draw by mass does.
  double draws_per_mass_sample() const;
  double smallest() const { return quantiles.front().diameter; }
  double largest() const { return quantiles.back().diameter; }
  /// The mean is over the real particles, not the parcels.
  double mean_volume() const;
  /// The diameter of a sphere of the mean volume.
  double mean_diameter() const { return std::cbrt(6 / pi * mean_volume()); }
};

template <Memory Space>
KH_INLINE double diameter_at(View<const Quantile, Space> quantiles, double fraction) {
  Index low = 0, high = quantiles.size - 1;
  while (high - low > 1) {
    const Index middle = (low + high) / 2;
    (quantiles[middle].fraction <= fraction ? low : high) = middle;
  }
  const Quantile a = quantiles[low], b = quantiles[high];
  return a.diameter + (b.diameter - a.diameter) * (fraction - a.fraction) / (b.fraction - a.fraction);
}

}  // namespace khamsin
