// The spectrum of one step on a line between two walls: the derivative, the damping of sound and the filter.
#include "kernels/math/random.hpp"
#include "kernels/schemes/closures.hpp"
#include "kernels/schemes/line_factors.hpp"
#include "tests/unit/catch.hpp"

namespace khamsin {
namespace {

using Line = std::vector<double>;
using LinearMap = std::function<Line(const Line&)>;

LinearMap operator_of(const CompactScheme& scheme, const LinePattern& pattern) {
  const LineFactors factors = factorise_line(scheme.rows(pattern, false));
  return [factors](const Line& values) { return apply_to_line(factors, 0, values); };
}

/// The logarithm of the largest eigenvalue's size, from the norm of a high power of the map's matrix.
double log_spectral_radius(const LinearMap& map, int size) {
  std::vector<Line> matrix;
  for (int column = 0; column < size; ++column) {
    Line unit(size);
    unit[column] = 1;
    matrix.push_back(map(unit));
  }
  double logarithm = 0;
  for (int squarings = 1; squarings <= 24; ++squarings) {
    std::vector<Line> squared(size, Line(size));
    double largest = 0;
    for (int i = 0; i < size; ++i) {
      for (int k = 0; k < size; ++k) {
        for (int j = 0; j < size; ++j) squared[i][j] += matrix[i][k] * matrix[k][j];
      }
      for (const double entry : squared[i]) largest = worse(largest, entry);
    }
    for (Line& row : squared) {
      for (double& entry : row) entry = std::abs(entry) > 1e-100 * largest ? entry / largest : 0;
    }
    logarithm += std::ldexp(std::log(largest), -squarings);
    matrix = squared;
  }
  return logarithm;
}

/// The five-stage scheme, for a linear equation.
Line advanced(Line state, const LinearMap& rate, double step) {
  Line term = state;
  for (const double factor : {1.0, 1.0 / 2, 1.0 / 3, 1.0 / 4, 24.0 / 206}) {
    term = rate(term);
    for (int n = 0; n < count_of(state); ++n) state[n] += term[n] *= factor * step;
  }
  return state;
}

/// A radial line of a ring. The speed of sound, the diffusivity and the smallest cell are 1.
class RadialLine {
 public:
  RadialLine(Closure closure, int seed) : is_damped_(closure == Closure::stable) {
    Random random(seed);
    const auto between = [&](double low, double high) { return low + (high - low) * random.uniform(); };
    points_ = seed % 3 == 0 ? shortest_segment : static_cast<int>(between(8, 16));
    const double growth = seed % 4 == 0 ? 1.25 : between(1, 1.25),
                 radius = seed % 5 == 0 ? 1e9 : 5 * std::pow(12, square(between(0, 1)));
    Line radii{radius};
    for (int i = 1; i < points_; ++i) radii.push_back(radii.back() + std::pow(growth, i - 1));
    derivative_ = operator_of(CompactScheme::derivative(closure), line_between_boundaries(points_));
    filter_ = operator_of(CompactScheme::filter(0.88), line_between_boundaries(points_));
    for (const double r : radii) {
      heights_.push_back(r - radius);
      faces_.push_back(r / radius);
    }
    spacings_ = derivative_(heights_);
    wavenumber_ = std::pow(10, between(-1.3, 0.5));
    slips_ = {between(0, 1) < 0.4, between(0, 1) < 0.4};
    cfl_ = between(0.2, 1.2);
  }

  /// Of the pressure and of the velocities across and along the walls, with a wave along them.
  double growth_of_sound() const {
    const double step = cfl_ / std::hypot(1 / spacings_[0], wavenumber_ / 2.7);
    const LinearMap rate = [&](const Line& state) { return rate_of_sound(state); };
    const LinearMap whole_step = [&](const Line& start) {
      const Line state = advanced(on_walls(start), rate, step);
      Line result;
      for (int variable = 0; variable < 3; ++variable) {
        Line values = part(state, variable);
        for (int end = 0; end < 2 && is_damped_ && variable < 2; ++end)
          damp(values, variable == 0, end, step);
        const Line changes = filter_(values);
        for (int i = 0; i < points_; ++i)
          result.push_back(values[i] + std::min(1.0, 2 * step / spacings_[i]) * changes[i]);
      }
      return on_walls(result);
    };
    return log_spectral_radius(whole_step, 3 * points_) / step;
  }

  /// Without the filter. A wall that slips is insulated, and another is held at 0.
  double growth_of_diffusion() const {
    const double step = 0.537 * cfl_ * square(spacings_[0]);
    const LinearMap rate = [&](const Line& values) {
      Line flux = derivative_(values);
      for (int i = 0; i < points_; ++i) flux[i] /= spacings_[i];
      for (int end = 0; end < 2; ++end) flux[at_depth(end, 0)] *= slips_[end] ? 0 : 1;
      Line change = divergence(flux);
      for (int end = 0; end < 2; ++end) change[at_depth(end, 0)] *= slips_[end] ? 1 : 0;
      return change;
    };
    return log_spectral_radius([&](const Line& values) { return advanced(values, rate, step); }, points_) /
           step;
  }

 private:
  int at_depth(int end, int depth) const { return end == 0 ? depth : points_ - 1 - depth; }
  Line part(const Line& state, Index variable) const {
    return {state.begin() + variable * points_, state.begin() + (variable + 1) * points_};
  }

  Line on_walls(Line state) const {
    for (int end = 0; end < 2; ++end) {
      state[points_ + at_depth(end, 0)] = 0;
      if (!slips_[end]) state[2 * points_ + at_depth(end, 0)] = 0;
    }
    return state;
  }

  Line divergence(Line flux) const {
    for (int i = 0; i < points_; ++i) flux[i] *= faces_[i];
    Line result = derivative_(flux);
    for (int i = 0; i < points_; ++i) result[i] /= faces_[i] * spacings_[i];
    return result;
  }

  Line rate_of_sound(const Line& state) const {
    const Line pressure = part(state, 0), along = part(state, 2), of_velocity = divergence(part(state, 1)),
               of_pressure = divergence(pressure), curvature = divergence(Line(points_, 1));
    Line rate(state.size());
    for (int i = 0; i < points_; ++i) {
      rate[i] = wavenumber_ / faces_[i] * along[i] - of_velocity[i];
      rate[points_ + i] = pressure[i] * curvature[i] - of_pressure[i];
      rate[2 * points_ + i] = -wavenumber_ / faces_[i] * pressure[i];
    }
    return on_walls(rate);
  }

  void damp(Line& values, bool is_pressure, int end, double step) const {
    double nearest[shortest_segment];
    for (int depth = 0; depth < shortest_segment; ++depth) nearest[depth] = values[at_depth(end, depth)];
    const FourthDifferences differences(nearest);
    const auto flux = [&](int depth) {
      return depth < 0 || depth + 1 == shortest_segment
                 ? 0
                 : faces_[at_depth(end, 0)] * damping_mass_flux(depth, differences);
    };
    for (int depth = 0; depth < shortest_segment; ++depth) {
      const int i = at_depth(end, depth);
      values[i] += step / spacings_[i] *
                   (is_pressure ? (flux(depth - 1) - flux(depth)) / (boundary_weight(depth) * faces_[i])
                                : damping_acceleration(depth, differences));
    }
  }

  bool is_damped_;
  int points_;
  LinearMap derivative_, filter_;
  Line heights_, faces_, spacings_;
  double wavenumber_, cfl_;
  std::array<bool, 2> slips_;
};

TEST_CASE("no sound or heat grows between two walls, as they do with Kim's closure") {
  double of_sound = 0, of_diffusion = 0, of_kims_sound = 0, of_kims_diffusion = 0;
  for (int seed = 0; seed < 200; ++seed) {
    const RadialLine line(Closure::stable, seed);
    of_sound = worse(of_sound, std::max(line.growth_of_sound(), 0.0));
    of_diffusion = worse(of_diffusion, std::max(line.growth_of_diffusion(), 0.0));
    if (seed >= 10) continue;
    of_kims_sound = std::max(of_kims_sound, RadialLine(Closure::kim, seed).growth_of_sound());
    of_kims_diffusion = std::max(of_kims_diffusion, RadialLine(Closure::kim, seed).growth_of_diffusion());
  }
  CHECK(of_sound < 5e-4);  // without any viscosity
  CHECK(of_diffusion < 1e-5);
  CHECK(of_kims_sound > 0.1);
  CHECK(of_kims_diffusion > 0.1);
}

TEST_CASE("every closure differentiates a quartic exactly, on any length of line") {
  const int points = GENERATE(7, 8, 9, 12, 40);
  Line values;
  for (int i = 0; i < points; ++i) values.push_back(std::pow(1.0 * i / points - 0.3, 4));
  for (const char first : {active_point, boundary_point}) {
    for (const char last : {active_point, boundary_point}) {
      const Line slopes = operator_of(CompactScheme::derivative(Closure::stable),
                                      first + LinePattern(points - 2, active_point) + last)(values);
      for (int i = 0; i < points; ++i)
        CHECK(points * slopes[i] == Approx(4 * std::pow(1.0 * i / points - 0.3, 3)).margin(1e-11));
    }
  }
}

TEST_CASE("the boundary's weights sum a derivative to the difference of the ends") {
  constexpr int points = 40;
  Random random(5);
  Line values(points);
  for (double& value : values) value = random.uniform();
  const Line slopes =
      operator_of(CompactScheme::derivative(Closure::stable), line_between_boundaries(points))(values);
  double sum = 0;
  for (int i = 0; i < points; ++i) {
    const int depth = std::min(i, points - 1 - i);
    sum += (depth < shortest_segment ? boundary_weight(depth) : 1) * slopes[i];
  }
  CHECK(sum ==
        Approx(values.back() - values.front()).margin(0.02));  // deeper weights differ from 1 by under 1%
}

}  // namespace
}  // namespace khamsin
