// `khamsin bench`: the cost of a step, beside the memory's own speed.
#include <algorithm>
#include <numeric>

#include "kernels/errors/error.hpp"
#include "solver/base/log.hpp"
#include "solver/base/version.hpp"
#include "solver/bench/bandwidth.hpp"
#include "solver/bench/bench_cases.hpp"
#include "solver/commands/commands.hpp"
#include "solver/commands/memory_estimate.hpp"
#include "solver/commands/process.hpp"
#include "solver/input/read_case.hpp"
#include "solver/output/summary.hpp"

namespace khamsin {
namespace {

/// Sorting comes once in many steps, so the median step lacks it. Returns its cost for each particle and
/// step.
double time_sorting(Simulation& simulation) {
  const int interval = simulation.setup().particles.sort_every;
  if (simulation.groups() == 0 || interval == 0) return 0;
  const Stopwatch watch;
  const Index alive = simulation.cloud().counts(0).alive;
  device::synchronize();
  return 1e9 * simulation.communicator().max(watch.seconds()) / static_cast<double>(alive * interval);
}

/// What it costs to do without one of the search's aids, for each particle and step.
double time_scan(Simulation& simulation, SearchAids aids) {
  if (aids.search_locate && aids.mapping_table) return 0;
  const Communicator& ranks = simulation.communicator();
  const ParticlesView particles = simulation.cloud().context(0).particles;
  DeviceBuffer<Location> found(particles.size);
  const Stopwatch watch;
  scan_for_cells(simulation.locator(), particles, aids, simulation.last_step(), found.view());
  device::synchronize();
  return 1e9 * ranks.max(watch.seconds()) / static_cast<double>(ranks.sum(simulation.cloud().alive()));
}

void report_phases(const Communicator& ranks) {
  const std::map<std::string_view, double> phases = Phase::take_totals();
  double total = 0;
  for (const auto& phase : phases) total += phase.second;
  for (const auto& [name, seconds] : phases)
    log_line(ranks, fmt::format("    {:<34}{:5.1f}%", name, 100 * seconds / total));
}

void run_benchmark(const Benchmark& benchmark, const BenchOptions& options, double triad_ns,
                   const Communicator& ranks) {
  const Stopwatch set_up;
  const Case setup = parse_case(benchmark.case_text, benchmark.name);
  Domain domain = assemble_within_memory(setup, ranks);
  Simulation simulation(setup, domain, ranks);
  simulation.start();
  const double set_up_seconds = ranks.max(set_up.seconds());

  simulation.advance_towards(setup.time.end);  // workspaces grow in the first step
  Phase::take_totals();
  std::vector<double> gas, particles, seconds;
  for (int step = 0; step < options.steps; ++step) {
    const StepTimes before = simulation.cost();
    const Stopwatch watch;
    simulation.advance_towards(setup.time.end);
    const Speed speed = measure_speed(simulation, before);
    seconds.push_back(watch.seconds());
    gas.push_back(speed.ns_per_point_stage);
    particles.push_back(speed.ns_per_particle_step + time_scan(simulation, benchmark.aids));
  }
  if (simulation.has_diverged())
    throw RunError("{} diverged, so its time means nothing. Use fewer --steps or another --size",
                   benchmark.name);

  const MemoryEstimate memory = estimate_memory(setup, domain, !device::shares_host_memory(), Releases::all);
  const bool of_particles = simulation.groups() > 0;
  const double of_gas = benchmark.takes_mean ? std::accumulate(gas.begin(), gas.end(), 0.0) / options.steps
                                             : median(gas),
               ns = of_particles ? median(particles) + time_sorting(simulation) : of_gas;
  const Index count = of_particles ? ranks.sum(simulation.cloud().alive()) : domain.points();
  const double bytes =
      (of_particles ? memory.particles : memory.gas) * ranks.size() / static_cast<double>(count);
  log_line(ranks, fmt::format("{:<28}{:>9} {:>9.1f} {:<17}{:>8.1f} {:>6.0f} {:>7.1f}  {}", benchmark.name,
                              count, ns, of_particles ? "ns/particle/step" : "ns/point/stage", ns / triad_ns,
                              bytes, set_up_seconds / median(seconds), benchmark.meaning));
  if (options.phases) report_phases(ranks);
}

}  // namespace

void run_benchmarks(const BenchOptions& options, const Communicator& ranks) {
  std::vector<Benchmark> chosen = make_benchmarks(options.size);
  std::erase_if(chosen, [&](const Benchmark& one) {
    const auto names_it = [&](const std::string& name) {
      return name == "all" || one.name.starts_with(name);
    };
    return options.only.empty() ? !one.by_default
                                : std::none_of(options.only.begin(), options.only.end(), names_it);
  });
  if (chosen.empty()) throw InputError("no benchmark's name starts so. Try gas, particles, search or all");

  log_line(ranks, fmt::format("khamsin {}, {} back end, {} rank(s); medians of {} steps", version(),
                              device::backend(), ranks.size(), options.steps));
  select_devices(ranks);
  const double triad_ns = time_triad(static_cast<Index>(2e7 * std::min(options.size, 1.0)), ranks);
  log_line(ranks, fmt::format("STREAM triad: {:.3f} ns/element ({:.1f} GB/s)\n", triad_ns, 24 / triad_ns));
  log_line(ranks, fmt::format("{:<28}{:>9} {:>9} {:<17}{:>8} {:>6} {:>7}", "benchmark", "count", "time", "",
                              "triads", "bytes", "set-up"));
  for (const Benchmark& benchmark : chosen) run_benchmark(benchmark, options, triad_ns, ranks);
  log_line(ranks,
           "\ntriads: the time in triad elements; bytes: for each point or particle; set-up: in steps");
}

}  // namespace khamsin
