#include "solver/output/means/spanwise.hpp"

#include "solver/output/files/files.hpp"

namespace khamsin {
namespace {

/// All but the first are mass averages.
const std::vector<std::string> spanwise_names{"mass_flux", "u",       "v",       "w",   "p",
                                              "T",         "p_total", "T_total", "mach"};

}  // namespace

SpanwiseProfile::SpanwiseProfile(int heights)
    : heights_(heights), areas_(heights), radii_(heights), means_(heights * size_of(spanwise_names)) {}

void SpanwiseProfile::add_point(const WarpedPoint& at, double width) {
  const Index k = size_of(faces_) % heights_;
  areas_[k] += norm(faces_.emplace_back(at.face({width, 0, 0})));
  radii_[k] = at.radius;
}

void SpanwiseProfile::add_sample(const GasProperties& gas, const double* states, double weight,
                                 const Communicator& ranks) {
  std::vector<double> sums(heights_ * spanwise_names.size());
  for (Index n = 0; n < size_of(faces_); ++n, states += gas_variables) {
    if (states[0] == 0) continue;
    const Primitive state{states[0], {states[1], states[2], states[3]}, states[4]};
    const Vec3 u = state.velocity;
    double* sum = &sums[n % heights_ * spanwise_names.size()];
    for (const double carried :
         {1.0, u.x, u.y, u.z, gas.pressure(state), state.temperature, gas.total_pressure(state),
          gas.total_temperature(state), norm(u) / gas.sound_speed(state.temperature)})
      *sum++ += state.density * dot(u, faces_[n]) * carried;
  }
  ranks.sum(sums);
  means_.add(sums, weight);
}

std::string SpanwiseProfile::table(const Span& span) const {
  const std::vector<double> means =
      means_.estimate([](const std::vector<double>& all) { return all; }).values;
  std::vector<std::string> names{"z", "span_fraction", "radius", "angle"};
  names.insert(names.end(), spanwise_names.begin(), spanwise_names.end());
  std::string text = csv_header(names);
  for (int k = 0; k < heights_; ++k) {
    const double* const sums = &means[k * spanwise_names.size()];
    // No gas passes along a wall to which it sticks.
    const auto mean = [&](std::size_t n) { return sums[0] != 0 ? sums[n] / sums[0] : 0; };
    std::vector<double> row{span.height(k), span.height(k) / span.length, radii_[k],
                            180 / pi * std::atan2(mean(2), mean(1)), sums[0] / areas_[k]};
    for (std::size_t n = 1; n < spanwise_names.size(); ++n) row.push_back(mean(n));
    text += csv_row(row);
  }
  return text;
}

}  // namespace khamsin
