#include "solver/bench/bench_cases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace khamsin {
namespace {

int scaled(int points, double factor) { return std::max(8, static_cast<int>(std::lround(points * factor))); }

std::string annulus(double factor, int span_points, bool has_ends = false, const char* more_flow = "") {
  return fmt::format(
      R"yaml(
flow: {{reynolds: 3000, mach: 0.2, {3}initial: {{u: -0.3*y, v: 0.3*x, w: 0.1*sin(x + z)}}}}
span: {{length: 2*pi, points: {1}{2}}}
blocks:
  - name: gap
    annulus: {{center: [0, 0], radii: [1, 3], points: [{0}, {0}], wall_spacing: 1/{0}}}
    boundaries: {{inner: {{type: wall, T: 1, u: -0.3*y, v: 0.3*x}}, outer: {{type: wall, u: -0.3*y, v: 0.3*x}}}}
time: {{end: 1e6}}
)yaml",
      scaled(96, factor), span_points,
      has_ends ? ", stretch: {map: tanh(2*s - 1)}, boundaries: {front: wall, back: wall}" : "", more_flow);
}

constexpr const char* bend = "warp: {map: [(8 + x)*cos(z/8), y, (8 + x)*sin(z/8)]}\n";

std::string cylinder(double factor) {
  return fmt::format(R"yaml(
flow: {{reynolds: 100, mach: 0.2, viscosity: constant, initial: {{u: 1}}}}
blocks:
  - name: background
    box: {{x: [0, 12], y: [0, 6], points: [{}, {}], periodic: [y]}}
    boundaries: {{left: {{type: inflow, u: 1}}, right: {{type: outflow, sponge: 2}}}}
  - name: cylinder
    annulus: {{center: [6, 3], radii: [0.5, 1.5], points: [{}, {}], wall_spacing: {}}}
    boundaries: {{inner: {{type: wall, T: 1}}, outer: overset}}
time: {{end: 1e6, max_substeps: 1}}
)yaml",
                     scaled(193, factor), scaled(96, factor), scaled(128, factor), scaled(33, factor),
                     0.0126 / factor);
}

/// The stream is slow enough that no motion starts abruptly, or the guards would be timed too.
std::string pin(double size, const char* motion) {
  return fmt::format(R"yaml(
flow: {{reynolds: 500, mach: 0.2, initial: {{u: 0.25}}}}
span: {{length: 2, points: {}}}
blocks:
  - {{name: background, box: {{x: [0, 10], y: [0, 6], points: [160, 96], periodic: [x, y]}}}}
  - name: pin
    annulus: {{center: [5, 3], radii: [0.5, 1.5], points: [128, 33], wall_spacing: 0.0126}}
    boundaries: {{inner: wall, outer: overset}}
    motion: {}
time: {{end: 1e6}}
)yaml",
                     std::max(2, static_cast<int>(std::lround(32 * size))), motion);
}

/// A V103-like blade in its passage. Only its span is scaled, so that it always assembles.
std::string cascade(double size) {
  return fmt::format(R"yaml(
flow:
  reynolds: 5000
  mach: 0.3
  initial: {{u: cos(0.45)*tanh(wall_distance/0.02), v: sin(0.45)*tanh(wall_distance/0.02)}}
span: {{length: {0}/160, points: {0}}}
blocks:
  - name: passage
    box: {{x: [-0.4, 1.9], y: [0, 0.59], points: [193, 48], periodic: [y]}}
    boundaries:
      left: {{type: inflow, u: cos(0.45), v: sin(0.45), turbulence: {{intensity: 0.03, length: 0.04}}}}
      right: {{type: outflow, sponge: 0.3}}
  - name: blade
    profile: {{naca65: {{thickness: 0.055, camber: 48}}, scale: 1.0824, rotate: 22.5, edge_radius: 0.008,
              points: [288, 28], thickness: 0.09, wall_spacing: 0.0015}}
    boundaries: {{inner: wall, outer: overset}}
time: {{end: 1e6, max_substeps: 1}}
)yaml",
                     std::max(2, static_cast<int>(std::lround(48 * size))));
}

std::string sand(const std::string& settings, double count, const std::string& region = "{}") {
  return fmt::format(R"yaml(
particles:
  {}
  groups:
    - {{name: sand, density: 2000, response_time: 0.01, weight: 1e-3, release: [{{region: {}, count: {:.0f}}}]}}
)yaml",
                     settings, region, count);
}

/// Two streams through each other, which fill a thousandth of the annulus.
std::string crossing_streams(double count, const char* collisions) {
  return fmt::format(R"yaml(
particles:
  collisions: {1}
  groups:
    - name: sand
      density: 2000
      diameter: (0.096*pi/{0})^(1/3)
      release:
        - {{region: {{}}, count: floor({0}/2), velocity: [0, 0, 1]}}
        - {{region: {{}}, count: floor({0}/2), velocity: [0, 0, -1]}}
)yaml",
                     count, collisions);
}

}  // namespace

std::vector<Benchmark> make_benchmarks(double size) {
  const double edge = std::cbrt(size), million = 1e6 * size;
  const std::string blades = cascade(size), ring = annulus(edge, scaled(96, edge));
  std::vector<Benchmark> benchmarks = {
      {"gas.curvilinear", "96^3 annulus between walls", ring, true},
      {"gas.odd_span", "the same with 93 span points", annulus(edge, std::max(scaled(96, edge) - 3, 5))},
      {"gas.end_walls", "96^3 with a stretched span between walls", annulus(edge, scaled(96, edge), true)},
      {"gas.warped", "the same, bent by a warp", annulus(edge, scaled(96, edge), true) + bend},
      {"gas.shocks", "96^3 with shock capturing", annulus(edge, scaled(96, edge), false, "shocks: true, ")},
      {"gas.mixed", "96^3 in mixed precision", annulus(edge, scaled(96, edge), false, "precision: mixed, ")},
      {"gas.cascade", "overset blade passage, inflow turbulence, sponge", blades},
      {"gas.cylinder", "2-D overset cylinder", cylinder(std::max(std::sqrt(size), 0.7))},
      {"gas.pin", "overset, with substeps; the mean step", pin(size, "null"), false, {}, true},
      {"gas.spinning",
       "the same, with its block turning",
       pin(size, "{rotate: 60*t, center: [5, 3]}"),
       false,
       {},
       true},
      {"gas.towed", "the same, with its block towed", pin(size, "{translate: [-0.5*t, 0]}"), false, {}, true},
      {"particles.linear", "a million in the cascade", blades + sand("interpolation: linear", million), true},
      {"particles.lagrange4", "likewise", blades + sand("interpolation: lagrange4", million), true},
      {"particles.two_way.linear", "with feedback",
       blades + sand("interpolation: linear\n  coupling: two_way", million)},
      {"particles.two_way.lagrange4", "with feedback", blades + sand("coupling: two_way", million)},
      {"particles.unsorted", "lagrange4, never sorted", blades + sand("sort_every: 0", million)},
      {"particles.spread", "a million in the annulus", ring + sand("", million)},
      {"particles.at_wall", "the same, within a cell of a wall",
       ring + sand("", million, "{x: [1, 1.01], y: [-0.05, 0.05]}")},
      {"particles.passing", "a million in two streams", ring + crossing_streams(million, "null")},
      {"particles.colliding", "the same with collisions",
       ring + crossing_streams(million, "{restitution: 0.9}")},
  };
  for (const int thousands : {10, 30, 100}) {
    const std::string text = cascade(size / 6) + sand("", 1e3 * thousands * size);
    const auto add = [&](const char* name, const char* meaning, SearchAids aids) {
      benchmarks.push_back({fmt::format("search.{}k.{}", thousands, name), meaning, text, false, aids});
    };
    add("scan", "the baseline: a scan of the cells", {false, false});
    add("table", "with the mapping table", {false, true});
    add("locate", "with search-locate", {true, false});
    add("both", "with both, as in a run", {});
  }
  return benchmarks;
}

}  // namespace khamsin
