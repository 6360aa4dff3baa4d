#include "solver/selftest/checks.hpp"

#include <complex>

#include "solver/restart/checkpoints.hpp"

namespace khamsin {
namespace {

double entropy_wave(const SelftestSetting& setting) {
  constexpr const char* text = R"yaml(
flow:
  reynolds: .inf
  mach: 0.8
  initial: {u: 1, v: 0.5, w: -0.25, rho: 1 + 0.1*sin(x + y + z), T: 1/(1 + 0.1*sin(x + y + z))}
span: {length: 2*pi, points: 20}
blocks: [{name: box, box: {x: [0, 2*pi], y: [0, 2*pi], points: [32, 24], periodic: [x, y]}}]
time: {end: 1}
)yaml";
  return SmallRun(text, setting).run().gas_error(0, [](Vec3 at) {
    return 1 + 0.1 * std::sin(at.x + at.y + at.z - 1.25);
  });
}

double vortex_error(const SelftestSetting& setting, const std::string& motion_of_ring) {
  constexpr const char* text = R"yaml(
flow:
  reynolds: .inf
  mach: 0.8
  initial:
    u: 1 - 0.3*y*exp(0.5 - x^2/2 - y^2/2)
    v: 0.3*x*exp(0.5 - x^2/2 - y^2/2)
    T: 1 - 0.01152*exp(1 - x^2 - y^2)
    rho: (1 - 0.01152*exp(1 - x^2 - y^2))^2.5
time: {end: 2.5}
blocks:
  - {name: box, box: {x: [-5.5, 7.5], y: [-5.5, 5.5], points: [76, 64], periodic: [x, y]}}
  - name: ring
    annulus: {center: [0.3, 0.2], radii: [2, 4.5], points: [128, 17]}
    boundaries: {inner: overset, outer: overset}
    motion: )yaml";
  return SmallRun(text + motion_of_ring, setting).run().gas_error(2, [](Vec3 at) {
    const double x = wrapped(at.x + 4, 13.0) - 6.5;
    return 0.3 * x * std::exp(0.5 - (x * x + at.y * at.y) / 2);
  });
}

double vortex_across_blocks(const SelftestSetting& setting) { return vortex_error(setting, "null"); }

double vortex_across_moving_ring(const SelftestSetting& setting) {
  return vortex_error(setting, "{translate: [-0.6*t, 0.3*sin(2*t)], rotate: 30*t, center: [0.3, 0.2]}");
}

/// The heat source takes away what friction makes, so the temperature stays 1 and the solution is exact.
double couette_flow(const SelftestSetting& setting) {
  constexpr const char* text = R"yaml(
flow:
  reynolds: 20
  mach: 0.5
  viscosity: constant
  heat_source: -64/(9*20*(x^2 + y^2)^2)
  initial:
    u: -y*(4/(x^2 + y^2) - 1)/3
    v: x*(4/(x^2 + y^2) - 1)/3
    rho: exp(0.35*(-8/(x^2 + y^2) - 4*log(x^2 + y^2) + (x^2 + y^2)/2 + 7.5)/9)
blocks:
  - name: gap
    annulus: {center: [0, 0], radii: [1, 2], points: [48, 21]}
    boundaries: {inner: {type: wall, T: 1, u: -y, v: x}, outer: {type: wall, T: 1}}
time: {end: 1}
)yaml";
  return SmallRun(text, setting).run().gas_error(2, [](Vec3 at) {
    return at.x * (4 / (at.x * at.x + at.y * at.y) - 1) / 3;
  });
}

/// With Stokes drag in a gas that turns like a solid, z = x + iy obeys z'' = (iz - z') / response time.
double particles_in_a_vortex(const SelftestSetting& setting) {
  constexpr const char* text = R"yaml(
flow: {reynolds: 100, mach: 0.1, viscosity: constant, frozen: true, initial: {u: -y, v: x}}
blocks:
  - {name: box, box: {x: [-6, 6], y: [-6, 6], points: [60, 60], periodic: [x, y]}}
  - name: ring
    annulus: {center: [0.8, 0], radii: [1.5, 4], points: [96, 17]}
    boundaries: {inner: overset, outer: overset}
particles:
  groups:
    - name: sand
      density: 1000
      response_time: 0.16
      drag: stokes
      release: [{positions: [[0.5, 0], [1, 0], [1.5, 0], [2, 0], [2.5, 0], [3, 0]], velocity: [0, 0]}]
time: {end: 3, step: 0.01}
)yaml";
  const std::complex<double> root = std::sqrt(std::complex<double>(1, 4 * 0.16));
  const std::complex<double> slow = (root - 1.0) / 0.32, fast = (-root - 1.0) / 0.32;
  const std::complex<double> factor =
      (fast * std::exp(3.0 * slow) - slow * std::exp(3.0 * fast)) / (fast - slow);
  return SmallRun(text, setting).run().position_error(6, [=](Index id) {
    return 0.5 * static_cast<double>(id + 1) * Vec3{factor.real(), factor.imag(), 0};
  });
}

/// Without drag each grain flies at the axis, touches at a radius of 1.05, and returns at half the speed.
double rebound_from_a_cylinder(const SelftestSetting& setting) {
  constexpr const char* text = R"yaml(
flow: {reynolds: .inf, mach: 0.1, frozen: true}
blocks:
  - name: gap
    annulus: {center: [0, 0], radii: [1, 3], points: [192, 17]}
    boundaries: {inner: {type: wall, particles: {type: rebound, normal: 0.5}}, outer: wall}
particles:
  groups:
    - name: sand
      density: 1000
      diameter: 0.1
      drag: stokes
      release:
        - {positions: [[2, 0]], velocity: [-1, 0]}
        - {positions: [[2*cos(2), 2*sin(2)]], velocity: [-cos(2), -sin(2)]}
        - {positions: [[2*cos(4), 2*sin(4)]], velocity: [-cos(4), -sin(4)]}
time: {end: 2, step: 0.1}
)yaml";
  return SmallRun(text, setting).run().position_error(3, [](Index id) {
    const double angle = 2.0 * static_cast<double>(id);
    return (1.05 + 0.5 * (2 - 0.95)) * Vec3{std::cos(angle), std::sin(angle), 0};
  });
}

/// Momentum along x, and energy: the gas's, and then the particles'.
std::array<double, 4> momentum_and_energy(Simulation& simulation) {
  const GroupSettings& group = simulation.setup().particles.groups.front();
  const ParticleRows rows = simulation.cloud().rows(0);
  std::array<double, 2> carried{};
  for (Index n = 0; n < rows.size(); ++n) {
    const Vec3 velocity = rows.vector(Columns::velocity, n);
    const double parcel =
        group.weight(rows(Columns::diameter, n)) * group.model.mass(rows(Columns::diameter, n));
    carried = {carried[0] + parcel * velocity.x, carried[1] + parcel * dot(velocity, velocity) / 2};
  }
  simulation.communicator().sum(carried);
  const std::array<double, integrals> gas = simulation.gas().totals().of_volume;
  return {gas[momentum_x], gas[energy], carried[0], carried[1]};
}

double two_way_conservation(const SelftestSetting& setting) {
  constexpr const char* text = R"yaml(
flow: {reynolds: 50, mach: 0.5, initial: {u: 0.2*sin(2*pi*y), w: 0.2*cos(2*pi*x)}}
span: {length: 1, points: 8}
blocks: [{name: box, box: {x: [0, 1], y: [0, 1], points: [16, 16], periodic: [x, y]}}]
particles:
  coupling: two_way
  groups:
    - {name: sand, density: 1000, response_time: 0.1, weight: 1.5,
       release: [{region: {}, count: 3000, velocity: [1, -0.5, 0.3]}]}
time: {end: 0.15}
)yaml";
  SmallRun trial(text, setting);
  trial.simulation().start();
  const std::array<double, 4> before = momentum_and_energy(trial.simulation());
  trial.run_until(0.15);
  const std::array<double, 4> after = momentum_and_energy(trial.simulation());
  // Over the momentum that changed hands, so that no feedback at all cannot pass.
  return std::max(miss(after[0] + after[2], before[0] + before[2]),
                  miss(after[1] + after[3], before[1] + before[3])) /
         std::abs(after[2] - before[2]);
}

/// Every rank sends a short and a long message to its next few, since MPI takes other paths for each.
double messages_arrive(const SelftestSetting& setting) {
  const int me = setting.ranks.rank(), ranks = setting.ranks.size();
  Exchange exchange(setting.ranks, setting.gpu_aware_mpi);
  double error = 0;
  for (const Index count : {Index{7}, Index{300'000}}) {
    const auto message_of = [=](int rank) {
      std::vector<double> values(count);
      for (Index n = 0; n < count; ++n) values[n] = rank + 1.0 / static_cast<double>(n + 2);
      return values;
    };
    for (int distance = 1; distance <= ranks; distance *= 2) {
      const int sender = wrapped(me - distance, ranks);
      upload(exchange.send_buffer(count), message_of(me));
      const std::vector<double> arrived = download(
          exchange.send_and_receive({{wrapped(me + distance, ranks), 0, count}}, {{sender, 0, count}}));
      const std::vector<double> sent = message_of(sender);
      for (Index n = 0; n < count; ++n) error = std::max(error, miss(arrived[n], sent[n]));
    }
  }
  return setting.ranks.max(error);
}

constexpr const char* every_feature = R"yaml(
flow:
  reynolds: 60
  mach: 0.3
  initial: {u: "tanh(3*max(sqrt((x - 2)^2 + (y - 1.5)^2) - 0.4, 0))", w: 0.1*sin(2*pi*z + x)}
span: {length: 1, points: 6}
blocks:
  - name: box
    box: {x: [0, 5], y: [0, 3], points: [43, 26], periodic: [y]}
    boundaries:
      left: {type: inflow, u: 1, turbulence: {intensity: 0.05, length: 0.5}}
      right: {type: outflow, sponge: 1}
  - name: ring
    annulus: {center: [2, 1.5], radii: [0.4, 1.25], points: [40, 17], wall_spacing: 0.035}
    boundaries: {inner: {type: wall, T: 1.1, particles: {type: rebound, normal: 0.8}}, outer: overset}
particles:
  coupling: two_way
  sort_every: 5
  groups:
    - {name: sand, density: 500, diameter: 0.02, weight: 0.02, spin: true, heat: true, forces: [saffman, magnus],
       release: [{region: {}, count: 3000, velocity: [3, 1, 0.5]}, {region: {x: 0.5}, rate: 2000}]}
    - {name: smoke, tracer: true, release: [{region: {}, count: 500}]}
time: {end: 0.1, step: 0.005}
)yaml";

double ranks_agree(const SelftestSetting& setting) {
  const Communicator alone(MPI_COMM_SELF);
  SmallRun together(every_feature, setting), whole(every_feature, {alone, false, {}});
  return together.run().difference_from(whole.run());
}

double restart_is_exact(const SelftestSetting& setting) {
  const auto checkpoints_of = [&](SmallRun& trial) {
    return Checkpoints(trial.simulation(), setting.folder,
                       [&trial](Archive& archive) { trial.simulation().save_or_load(archive); });
  };
  SmallRun unbroken(every_feature, setting), resumed(every_feature, setting);
  unbroken.simulation().start();
  unbroken.run_until(0.05);
  checkpoints_of(unbroken).save();
  unbroken.run_until(0.1);
  setting.ranks.barrier();
  if (!checkpoints_of(resumed).load()) return HUGE_VAL;
  resumed.run_until(0.1);
  return resumed.difference_from(unbroken);
}

/// No sum depends on the order of its terms, so any difference is a race or a fault of the hardware.
double reruns_agree(const SelftestSetting& setting) {
  SmallRun first(every_feature, setting);
  first.run();
  double difference = 0;
  for (int rerun = 0; rerun < 2; ++rerun)
    difference = std::max(difference, SmallRun(every_feature, setting).run().difference_from(first));
  return difference;
}

}  // namespace

std::vector<SelftestCheck> selftest_checks() {
  return {{"gas", "an entropy wave in 3-D", entropy_wave, 3e-7},
          {"overset", "a vortex that crosses two blocks", vortex_across_blocks, 3e-4},
          {"motion", "the same while one spins and drifts", vortex_across_moving_ring, 3e-4},
          {"walls", "Couette flow between cylinders", couette_flow, 7e-6},
          {"particles", "spirals in a turning gas", particles_in_a_vortex, 2.5e-4},
          {"rebound", "grains that bounce off a cylinder", rebound_from_a_cylinder, 1e-5},
          {"feedback", "momentum and energy of gas and particles", two_way_conservation, 1e-11},
          {"exchange", "messages between the ranks", messages_arrive, 0},
          {"ranks", "all ranks together against each alone", ranks_agree, 1e-10},
          {"restart", "a resumed run against an unbroken one", restart_is_exact, 0},
          {"repeat", "the same run three times", reruns_agree, 0}};
}

}  // namespace khamsin
