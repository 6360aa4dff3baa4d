#include "particles/groups/size_distribution.hpp"

#include <algorithm>
#include <numeric>

namespace khamsin {
namespace {

double as_drawn(double fraction, double diameter, SizeBasis basis, SizeBasis drawn_by) {
  const double cube = diameter * diameter * diameter;
  return basis == drawn_by ? fraction : basis == SizeBasis::mass ? fraction / cube : fraction * cube;
}

SizeDistribution normalised(std::vector<Quantile> quantiles, SizeBasis drawn_by) {
  const double total = quantiles.back().fraction;
  for (Quantile& quantile : quantiles) quantile.fraction /= total;
  return {quantiles, drawn_by};
}

SizeDistribution tabulate(const std::function<double(double)>& cumulative, double smallest, double largest,
                          SizeBasis basis, SizeBasis drawn_by) {
  constexpr int bins = 2048;
  std::vector<Quantile> quantiles{{0, smallest}};
  for (int bin = 1; bin <= bins; ++bin) {
    const double low = quantiles.back().diameter,
                 high = smallest * std::pow(largest / smallest, 1.0 * bin / bins);
    quantiles.push_back({quantiles.back().fraction +
                             as_drawn(cumulative(high) - cumulative(low), (low + high) / 2, basis, drawn_by),
                         high});
  }
  return normalised(quantiles, drawn_by);
}

/// Up to each quantile: in proportion to the number, or to the sum of the diameters' cubes.
std::vector<double> running_totals(const SizeDistribution& sizes, SizeBasis basis) {
  std::vector<double> totals{0};
  for (std::size_t n = 1; n < sizes.quantiles.size(); ++n) {
    const double a = sizes.quantiles[n - 1].diameter, b = sizes.quantiles[n].diameter;
    const double per_draw = basis == sizes.drawn_by    ? 1
                            : basis == SizeBasis::mass ? (a + b) * (a * a + b * b) / 4
                                                       : (a + b) / (2 * square(a * b));
    totals.push_back(totals.back() +
                     (sizes.quantiles[n].fraction - sizes.quantiles[n - 1].fraction) * per_draw);
  }
  return totals;
}

}  // namespace

SizeDistribution SizeDistribution::table(const std::vector<double>& diameters,
                                         const std::vector<double>& fractions, SizeBasis basis,
                                         SizeBasis drawn_by) {
  std::vector<int> order(diameters.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int a, int b) { return diameters[a] < diameters[b]; });
  std::vector<Quantile> quantiles;
  double total = 0;
  for (const int n : order) {
    quantiles.push_back({total, diameters[n]});
    total += as_drawn(fractions[n], diameters[n], basis, drawn_by);
    quantiles.push_back({total, diameters[n]});
  }
  return normalised(quantiles, drawn_by);
}

SizeDistribution SizeDistribution::log_normal(double median, double geometric_deviation, double smallest,
                                              double largest, SizeBasis basis, SizeBasis drawn_by) {
  const double sigma = std::log(geometric_deviation);
  const double tail = std::exp(sigma * (4.76 + (basis == SizeBasis::mass ? 3 * sigma : 0)));
  return tabulate([=](double d) { return 0.5 * std::erfc(-std::log(d / median) / (sigma * std::sqrt(2.0))); },
                  std::max(smallest, median / tail), std::min(largest, median * tail), basis, drawn_by);
}

SizeDistribution SizeDistribution::rosin_rammler(double size, double spread, double smallest, double largest,
                                                 SizeBasis basis, SizeBasis drawn_by) {
  return tabulate([=](double d) { return -std::expm1(-std::pow(d / size, spread)); },
                  std::max(smallest, size * std::pow(1e-6, 1 / spread)),
                  std::min(largest, size * std::pow(-std::log(1e-6), 1 / spread)), basis, drawn_by);
}

SizeDistribution SizeDistribution::cumulative(const std::vector<Quantile>& table, double smallest,
                                              double largest, SizeBasis basis) {
  constexpr int parts = 64;
  std::vector<Quantile> quantiles;
  for (std::size_t row = 1; row < table.size(); ++row) {
    const double low = std::max(table[row - 1].diameter, smallest),
                 high = std::min(table[row].diameter, largest);
    if (low >= high) continue;
    const double per_logarithm = (table[row].fraction - table[row - 1].fraction) /
                                 std::log(table[row].diameter / table[row - 1].diameter);
    if (quantiles.empty()) quantiles.push_back({0, low});
    for (int part = 1; part <= parts; ++part) {
      const double a = quantiles.back().diameter, b = low * std::pow(high / low, 1.0 * part / parts);
      const double mass = basis == SizeBasis::mass ? std::log(b / a) : (b * b * b - a * a * a) / 3;
      quantiles.push_back({quantiles.back().fraction + per_logarithm * mass, b});
    }
  }
  if (quantiles.empty() || quantiles.back().fraction == 0) return {};
  return normalised(quantiles, SizeBasis::mass);
}

std::vector<double> SizeDistribution::fractions_below(SizeBasis basis) const {
  std::vector<double> fractions = running_totals(*this, basis);
  const double total = fractions.back();
  for (double& fraction : fractions) fraction /= total;
  return fractions;
}

double SizeDistribution::draws_per_mass_sample() const {
  const std::vector<double> mass = fractions_below(SizeBasis::mass);
  double by_mass = 0;
  for (std::size_t n = 1; n < mass.size(); ++n)
    by_mass += (mass[n] - mass[n - 1]) * pi / 6 * std::pow(quantiles[n].diameter, 3);
  return by_mass / mean_volume();
}

double SizeDistribution::mean_volume() const {
  return pi / 6 * running_totals(*this, SizeBasis::mass).back() /
         running_totals(*this, SizeBasis::number).back();
}

}  // namespace khamsin
