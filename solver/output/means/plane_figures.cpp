#include "solver/output/means/plane_figures.hpp"

namespace khamsin {
namespace {

constexpr double degrees_per_radian = 180 / pi;

Vec3 three_from(const double* values) { return {values[0], values[1], values[2]}; }
double angle_of(Vec3 velocity) { return degrees_per_radian * std::atan2(velocity.y, velocity.x); }

}  // namespace

double weight_along_span(const Span& span, int k) {
  return span.is_periodic() ? 1.0 / span.points : span.weight(k) / span.total_weight();
}

void add_plane_moments(const GasProperties& gas, const Span& span, int k, const Primitive& state, Vec3 face,
                       double* moments) {
  const Vec3 u = state.velocity;
  const double p = gas.pressure(state), p_total = gas.total_pressure(state),
               T_total = gas.total_temperature(state), mach = norm(u) / gas.sound_speed(state.temperature),
               flux = state.density * dot(u, unit(face)), weight = weight_along_span(span, k) * norm(face);
  // From the plane's normal whichever way the gas crosses, so that a backflow makes no jump.
  const double angle = angle_of(u.x < 0 ? -1.0 * u : u);
  const double values[PlaneMoment::count] = {state.density,
                                             u.x,
                                             u.y,
                                             u.z,
                                             p,
                                             state.temperature,
                                             p_total,
                                             T_total,
                                             mach,
                                             dot(u, u),
                                             flux,
                                             flux * u.x,
                                             flux * u.y,
                                             flux * u.z,
                                             flux * p,
                                             flux * p_total,
                                             flux * T_total,
                                             flux * mach,
                                             flux * angle};
  for (int moment = 0; moment < PlaneMoment::count; ++moment) moments[moment] += weight * values[moment];
  for (int axis = 0; axis < 3; ++axis)
    moments[PlaneMoment::count + 3 * (k % span.distinct_planes()) + axis] +=
        (span.is_averaged() ? weight : 1) * u[axis];
}

Figures PlaneState::figures(const std::string& prefix) const {
  return {
      {prefix + "mass_flow", mass_flow},       {prefix + "p", pressure}, {prefix + "p_total", total_pressure},
      {prefix + "T_total", total_temperature}, {prefix + "mach", mach},  {prefix + "angle", angle}};
}

double PlaneMeans::integral(int moment) const {
  double sum = 0;
  for (int n = 0; n < count_of(points); ++n) sum += points[n].weight * at(n)[moment];
  return sum;
}

double PlaneMeans::intensity_at(int point) const {
  double of_means = 0;
  for (int k = 0; k < span.distinct_planes(); ++k) {
    const Vec3 mean = three_from(at(point) + PlaneMoment::count + Index{3} * k);
    of_means += (span.is_averaged() ? 1 : weight_along_span(span, k)) * dot(mean, mean);
  }
  const double variance = at(point)[PlaneMoment::speed_squared] - of_means, round_off = 1e-12 * of_means;
  return of_means > 0 && variance > round_off ? std::sqrt(variance / (span.points > 1 ? 3 : 2) / of_means)
                                              : 0;
}

double PlaneMeans::turbulence_intensity() const {
  double sum = 0;
  for (int n = 0; n < count_of(points); ++n)
    sum += points[n].weight * at(n)[PlaneMoment::mass_flux] * intensity_at(n);
  return sum / integral(PlaneMoment::mass_flux);
}

Figures PlaneMeans::profile_at(int point) const {
  const double* const means = at(point);
  const Vec3 u = three_from(means + PlaneMoment::velocity);
  return {{"rho", means[PlaneMoment::density]},
          {"u", u.x},
          {"v", u.y},
          {"w", u.z},
          {"p", means[PlaneMoment::pressure]},
          {"T", means[PlaneMoment::temperature]},
          {"p_total", means[PlaneMoment::total_pressure]},
          {"T_total", means[PlaneMoment::total_temperature]},
          {"mach", means[PlaneMoment::mach]},
          {"angle", angle_of(u)},
          {"turbulence_intensity", intensity_at(point)}};
}

PlaneState PlaneMeans::mass_averaged() const {
  const double flow = integral(PlaneMoment::mass_flux);
  const auto mean = [&](int moment) { return integral(moment) / flow; };
  return {flow * span.length,
          mean(PlaneMoment::carried_pressure),
          mean(PlaneMoment::carried_total_pressure),
          mean(PlaneMoment::carried_total_temperature),
          mean(PlaneMoment::carried_mach),
          std::remainder(mean(PlaneMoment::carried_angle) + (flow < 0 ? 180 : 0), 360)};
}

PlaneState PlaneMeans::mixed_out() const {
  double height = 0;
  for (const TraversePoint& point : points) height += point.weight;
  const double flow = integral(PlaneMoment::mass_flux), flux = flow / height;
  Vec3 u;
  for (int axis = 0; axis < 3; ++axis) u[axis] = integral(PlaneMoment::carried_velocity + axis) / flow;
  const double total_temperature = integral(PlaneMoment::carried_total_temperature) / flow;
  const bool is_supersonic = std::abs(u.x) * std::abs(flow) > gas.gamma * integral(PlaneMoment::pressure);

  // With p = flux (impulse - u.x), the total enthalpy is a quadratic in u.x. A normal shock joins its roots.
  const double impulse = u.x + integral(PlaneMoment::pressure) / flow, ratio = gas.gamma / (gas.gamma - 1);
  const double enthalpy = gas.heat_capacity_p() * total_temperature - (square(u.y) + square(u.z)) / 2;
  const double half_sum = ratio * impulse / (2 * ratio - 1), product = 2 * enthalpy / (2 * ratio - 1);
  const double fast = half_sum + std::copysign(std::sqrt(greater(square(half_sum) - product, 0.0)), half_sum);
  u.x = is_supersonic ? fast : product / fast;
  const double pressure = flux * (impulse - u.x), density = flux / u.x;
  const Primitive state{density, u, pressure / (gas.gas_constant * density)};
  return {flow * span.length,
          pressure,
          gas.total_pressure(state),
          total_temperature,
          norm(u) / gas.sound_speed(state.temperature),
          angle_of(u)};
}

Figures losses(const GasProperties& gas, const PlaneState& inlet, const PlaneState& exit,
               const std::string& prefix) {
  const auto enthalpy_drop = [&](const PlaneState& from) {
    return from.total_temperature *
           (1 - gas.isentropic_temperature_ratio(exit.pressure / from.total_pressure));
  };
  const double lost = inlet.total_pressure - exit.total_pressure;
  return {{prefix + "pressure_loss", lost / (inlet.total_pressure - exit.pressure)},
          {prefix + "energy_loss", 1 - enthalpy_drop(exit) / enthalpy_drop(inlet)},
          {prefix + "compressor_loss", lost / (inlet.total_pressure - inlet.pressure)},
          {prefix + "turning", std::abs(std::remainder(inlet.angle - exit.angle, 360))},
          {prefix + "exit_mach_isentropic", gas.isentropic_mach(inlet.total_pressure / exit.pressure)}};
}

Figures wheel_figures(const GasProperties& gas, const PlaneState& inlet, const PlaneState& exit,
                      int passages) {
  const double pressure_ratio = exit.total_pressure / inlet.total_pressure,
               temperature_ratio = exit.total_temperature / inlet.total_temperature;
  const double real = temperature_ratio - 1, ideal = gas.isentropic_temperature_ratio(pressure_ratio) - 1;
  Figures all{
      {"/wheel/mass_flow", passages * inlet.mass_flow},
      {"/wheel/pressure_ratio", pressure_ratio},
      {"/wheel/temperature_ratio", temperature_ratio},
      {"/wheel/enthalpy_rise", passages * (inlet.mass_flow + exit.mass_flow) / 2 * gas.heat_capacity_p() *
                                   (exit.total_temperature - inlet.total_temperature)}};
  all.emplace_back("/wheel/efficiency", real > 0 ? ideal / real : ideal != 0 ? real / ideal : 0);
  return all;
}

}  // namespace khamsin
