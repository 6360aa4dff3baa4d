#include "grids/generate/naca.hpp"

#include <algorithm>

#include "grids/generate/spline.hpp"

namespace khamsin {
namespace {

struct MeanLine {
  double height, slope;
};

template <class Mean, class HalfThickness>
std::vector<Vec2> lay_thickness(const Mean& mean_at, const HalfThickness& half_thickness_at) {
  constexpr int stations = 160;
  std::vector<Vec2> points;
  for (int n = -stations; n <= stations; ++n) {
    const double x = 0.5 * (1 - std::cos(pi * n / stations));
    const MeanLine mean = mean_at(x);
    points.push_back(Vec2{x, mean.height} +
                     (n < 0 ? 1 : -1) * half_thickness_at(x) * unit(Vec2{-mean.slope, 1}));
  }
  return points;
}

double four_digit_half_thickness(double x, double thickness) {
  return 5 * thickness * (0.2969 * std::sqrt(x) - x * (0.1260 + x * (0.3516 - x * (0.2843 - 0.1015 * x))));
}

/// The NACA 65-010's half thickness for cascades, from Herrig, Emery and Erwin (NACA Report 1368).
Spline naca_65_010() {
  const std::vector<Vec2> percent = {
      {0, 0},      {0.5, 0.752}, {0.75, 0.890}, {1.25, 1.124}, {2.5, 1.571}, {5, 2.222},  {7.5, 2.709},
      {10, 3.111}, {15, 3.746},  {20, 4.218},   {25, 4.570},   {30, 4.824},  {35, 4.982}, {40, 5.057},
      {45, 5.029}, {50, 4.870},  {55, 4.570},   {60, 4.151},   {65, 3.627},  {70, 3.038}, {75, 2.451},
      {80, 1.847}, {85, 1.251},  {90, 0.749},   {95, 0.354},   {100, 0.150}};
  std::vector<double> roots(percent.size());  // thickness is smooth in the root of x
  std::transform(percent.begin(), percent.end(), roots.begin(),
                 [](Vec2 station) { return std::sqrt(station.x / 100); });
  return {roots, percent};
}

}  // namespace

std::vector<Vec2> naca_four_digit(int digits) {
  const int first = digits / 1000, second = digits / 100 % 10;
  const double camber = first / 100.0, crest = second / 10.0, thickness = digits % 100 / 100.0;
  return lay_thickness(
      [=](double x) {
        const double scale = camber / square(x < crest ? crest : 1 - crest);
        return MeanLine{camber - scale * square(x - crest), 2 * scale * (crest - x)};
      },
      [=](double x) { return four_digit_half_thickness(x, thickness); });
}

std::vector<Vec2> naca_five_digit(int digits) {
  struct Constants {
    double joint, k1, k2_over_k1;
  };
  // For a design lift coefficient of 0.3 (Jacobs and Pinkerton 1935), by the position of the greatest camber.
  constexpr Constants lines[2][5] = {
      {{0.0580, 361.4, 0}, {0.1260, 51.64, 0}, {0.2025, 15.957, 0}, {0.2900, 6.643, 0}, {0.3910, 3.230, 0}},
      {{},
       {0.1300, 51.99, 0.000764},
       {0.2170, 15.793, 0.00677},
       {0.3180, 6.520, 0.0303},
       {0.4410, 3.191, 0.1355}}};
  const int lift = digits / 10000, crest = digits / 1000 % 10, reflex = digits / 100 % 10;
  const Constants line = lines[reflex][crest - 1];
  const double scale = lift / 2.0 * line.k1 / 6, thickness = digits % 100 / 100.0;
  const double rise = line.k2_over_k1 * std::pow(1 - line.joint, 3) + std::pow(line.joint, 3);
  return lay_thickness(
      [=](double x) {
        const double past = x - line.joint, weight = past < 0 ? 1 : line.k2_over_k1;
        return MeanLine{scale * (weight * std::pow(past, 3) - rise * x + std::pow(line.joint, 3)),
                        scale * (3 * weight * square(past) - rise)};
      },
      [=](double x) { return four_digit_half_thickness(x, thickness); });
}

std::vector<Vec2> naca_65(const Naca65& blade) {
  const Spline section = naca_65_010();
  const auto scaled = [&](double x) { return section(std::sqrt(x)).y / 10 * blade.thickness; };
  const double added = std::max(blade.trailing_radius - scaled(1), 0.0), half_turn = blade.camber * pi / 360;
  return lay_thickness(
      [&](double x) {
        const double sine = (1 - 2 * x) * std::sin(half_turn), cosine = std::sqrt(1 - sine * sine);
        const double arc = 2 * x * (1 - x) * std::sin(half_turn) / (cosine + std::cos(half_turn));
        // The a = 1 line's slope is infinite at both ends, so it is held from half a percent, as NACA does.
        const double inner = std::clamp(x, 0.005, 0.995),
                     slope = blade.lift / (4 * pi) * std::log((1 - inner) / inner);
        const auto load = [](double at) { return -(1 - at) * std::log(1 - at) - at * std::log(at); };
        const double loaded = blade.lift / (4 * pi) * load(inner) + slope * (x - inner);
        return MeanLine{arc + loaded, sine / cosine + slope};
      },
      [&](double x) { return scaled(x) + added * x; });
}

}  // namespace khamsin
