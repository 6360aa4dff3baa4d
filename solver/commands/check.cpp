// `khamsin check`: all of a run's set-up that needs no field and no device.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "grids/geometry/quality.hpp"
#include "grids/motion/rehearsal.hpp"
#include "kernels/host/resources.hpp"
#include "particles/injection/release.hpp"
#include "solver/base/log.hpp"
#include "solver/base/warnings.hpp"
#include "solver/commands/case_remarks.hpp"
#include "solver/commands/commands.hpp"
#include "solver/commands/memory_estimate.hpp"
#include "solver/commands/message_estimate.hpp"
#include "solver/commands/try_formulas.hpp"
#include "solver/input/read_case.hpp"
#include "solver/output/files/grid_files.hpp"
#include "solver/output/files/run_folder.hpp"
#include "solver/output/means/planes.hpp"
#include "solver/output/means/spectra.hpp"
#include "solver/output/recorder.hpp"
#include "solver/restart/earlier_run.hpp"
#include "solver/step_plan.hpp"
#include "solver/watch/blow_up.hpp"

namespace khamsin {
namespace {

/// Formulas are tried on fewer span planes where all would take long.
int sampled_planes(const Domain& domain) {
  return static_cast<int>(
      clamped(Index{4'000'000} * domain.span.points / domain.points(), Index{1}, Index{domain.span.points}));
}

/// How the initial state limits the step.
struct FirstLimits {
  GasPoint worst;
  std::vector<double> rates, unsmoothed_rates;  ///< of each block
  FrozenGas convection;
};

FirstLimits try_initial_state(const Case& setup, const Domain& domain, const SmoothingSchedule& smoothing) {
  FirstLimits limits;
  for (int block = 0; block < count_of(domain.blocks); ++block) {
    const Shape& shape = domain.blocks[block].shape;
    const Region region{block, {}, shape.points[0], shape.points[1], sampled_planes(domain)};
    const RegionState state = evaluate_state(setup.flow.initial, domain, region);
    const auto worst_with = [&](const GasProperties& gas, SmoothingLengths lengths) {
      return worst_point(gas, domain, region, state, smoothing.spacings(block), lengths);
    };
    const GasPoint worst = worst_with(setup.flow.gas, smoothing.full_lengths(block));
    limits.worst = std::ranges::max(limits.worst, worst, {}, &GasPoint::rate);
    limits.rates.push_back(worst.rate);
    if (setup.flow.smoothing.is_wanted())
      limits.unsmoothed_rates.push_back(worst_with(setup.flow.gas, {}).rate);
    if (!setup.flow.frozen) continue;
    FrozenGas& all = limits.convection;
    all.crossing_rate =
        std::max(all.crossing_rate, worst_with(GasProperties::without_sound_or_viscosity(), {}).rate);
    for (Index n = 0; n < region.size(); ++n)
      all.speed = std::max(all.speed, norm(Vec3{state[1][n], state[2][n], state[3][n]}));
  }
  return limits;
}

void report_smoothing(const Domain& domain, const SmoothingSchedule& smoothing, const StepPlanner& planner,
                      const std::vector<double>& rates, const std::vector<double>& unsmoothed_rates,
                      const Communicator& ranks) {
  const auto work = [&](const std::vector<double>& of_blocks) {
    const StepPlan plan = planner.plan(of_blocks);
    return planner.point_stages(plan.substeps) / plan.step;
  };
  if (rates == unsmoothed_rates) return log_line(ranks, "smoothing: it lengthens no step on this grid");
  log_line(ranks, fmt::format("smoothing: {:.3g} times fewer point-stages, from step {} on",
                              work(unsmoothed_rates) / work(rates), smoothing.steps_to_full()));
  for (int block = 0; block < count_of(rates); ++block) {
    const SmoothingLengths lengths = smoothing.full_lengths(block);
    log_line(ranks, lengths == SmoothingLengths{}
                        ? fmt::format("  block {}: none", domain.blocks[block].name)
                        : fmt::format("  block {}: length {:.3g} and viscous_length {:.3g}, which allow "
                                      "steps {:.3g} times as long",
                                      domain.blocks[block].name, lengths.sound, lengths.viscous,
                                      unsmoothed_rates[block] / rates[block]));
  }
}

void report_span(const Span& span, const Communicator& ranks) {
  if (span.is_periodic()) return;
  const auto cell = [&](int k) { return span.height(k + 1) - span.height(k); };
  double widest = 0;
  for (int k = 0; k < span.cells(); ++k) widest = std::max(widest, cell(k));
  log_line(
      ranks,
      fmt::format(
          "span: spacing {:.3g} at the front, {:.3g} at the back and at most {:.3g}, largest growth {:.3f}",
          cell(0), cell(span.cells() - 1), widest, largest_growth(span)));
}

void report_warp(const Domain& domain, const Communicator& ranks) {
  if (!domain.warp.exists()) return;
  log_line(ranks, fmt::format("warp: {}, with a real volume of {:.6g} and a largest skew of {:.1f} degrees",
                              domain.warp.is_annulus()
                                  ? fmt::format("one of {} passages of an annulus", domain.warp.passages())
                                  : "a map",
                              domain.volume(), domain.warp_survey().largest_skew));
}

/// Returns the smallest spacing.
double report_block(const Domain& domain, int number, const Communicator& ranks) {
  const Block& block = domain.blocks[number];
  const auto count = [&](Role role) {
    return std::count(domain.roles(number).begin(), domain.roles(number).end(), role) * domain.span.points;
  };
  const GridQuality quality = measure_quality(block, domain.metrics[number]);
  Box extent;
  for (const Vec2 node : block.nodes) extent.include(domain.composite().components[number].to_absolute(node));
  log_line(ranks,
           fmt::format("block {}: {} x {} x {} points ({} solved, {} fringe, {} hole), in {} x {} patches\n"
                       "  x from {:.6g} to {:.6g}, y from {:.6g} to {:.6g}\n"
                       "  smallest spacing {:.3g}, largest growth {:.3f}, largest skew {:.1f} degrees",
                       block.name, block.shape.points[0], block.shape.points[1], domain.span.points,
                       count(Role::solved), count(Role::fringe), count(Role::hole),
                       domain.partitions[number].pieces[0], domain.partitions[number].pieces[1], extent.low.x,
                       extent.high.x, extent.low.y, extent.high.y, quality.smallest_spacing,
                       quality.growth.value, quality.skew.value));
  return quality.smallest_spacing;
}

/// Of these blocks' points, the most that one rank has, and that over the mean.
template <class Selection>
std::pair<Index, double> fullest_rank(const Domain& domain, const Selection& is_selected) {
  const int ranks = domain.partitions.front().ranks;
  Index fullest = 0, total = 0;
  for (int rank = 0; rank < ranks; ++rank) {
    Index points = 0;
    for (int block = 0; block < count_of(domain.blocks); ++block) {
      const BlockPartition& partition = domain.partitions[block];
      if (is_selected(block) && partition.has_patch(rank))
        points += partition.layout(rank, domain.span.points).points();
    }
    fullest = std::max(fullest, points);
    total += points;
  }
  return {fullest, static_cast<double>(fullest) * ranks / static_cast<double>(total)};
}

void report_ranks(const Domain& domain, const Communicator& ranks) {
  const auto [fullest, imbalance] = fullest_rank(domain, [](int /*block*/) { return true; });
  log_line(ranks, fmt::format("points: {} on {} rank(s); the fullest has {}, {:.3f} times the mean",
                              domain.points(), domain.partitions.front().ranks, fullest, imbalance));
}

void report_substeps(const Domain& domain, const StepPlanner& planner, const std::vector<double>& rates,
                     const Communicator& ranks) {
  const StepPlan plan = planner.plan(rates);
  if (std::ranges::max(plan.substeps) == 1) return;
  const double single_rate =
      planner.point_stages(std::vector<int>(rates.size(), 1)) / planner.common_step(rates);
  log_line(ranks, fmt::format("  substeps: {}, which is {:.3g} times less work than one step for all",
                              describe_substeps(plan, domain.blocks),
                              single_rate * plan.step / planner.point_stages(plan.substeps)));
  if (const StepCap cap = planner.cap(rates);
      cap.length * std::ranges::min(rates) < 0.9 * largest_cfl(plan, rates))
    log_line(ranks, fmt::format("  {} keeps the step from being longer", cap.key));
  if (domain.partitions.front().ranks == 1) return;
  double imbalance = 1;
  for (const int count : plan.substeps)
    imbalance = std::max(
        imbalance, fullest_rank(domain, [&](int block) { return plan.substeps[block] == count; }).second);
  log_line(ranks,
           fmt::format("  in any substep the fullest rank has at most {:.3f} times the mean", imbalance));
}

/// Returns the largest rank's bytes on this build's back end: on a GPU, those of the device.
double report_memory(const Case& setup, const Domain& domain, const Communicator& ranks) {
  const MemoryEstimate on_gpu = estimate_memory(setup, domain, true, Releases::all),
                       on_cpu = estimate_memory(setup, domain, false, Releases::all),
                       at_once = estimate_memory(setup, domain, false, Releases::at_once);
  log_line(ranks,
           fmt::format(
               "memory per rank: {} on a GPU and {} on its host, besides the CUDA driver's own; {} on a CPU",
               gigabytes(on_gpu.device()), gigabytes(on_gpu.host), gigabytes(on_cpu.total())));
  if (on_cpu.particles > at_once.particles) {
    log_line(ranks,
             fmt::format("  this holds even if no particle ever leaves. Without the releases that are spread "
                         "over time it is {} on a CPU",
                         gigabytes(at_once.total())));
  }
  const double host_bytes = device::shares_host_memory() ? at_once.total() : on_gpu.host;
  if (const host::MemoryLimit limit = host::memory_limit(); host_bytes > limit.bytes) {
    warn(ranks, fmt::format("one rank needs {} of the host's memory, and {} has {}", gigabytes(host_bytes),
                            limit.is_of_job ? "this job's cgroup" : "this node", gigabytes(limit.bytes)));
  }
  return device::shares_host_memory() ? on_cpu.total() : on_gpu.device();
}

/// The host's work for moving blocks is timed here, and set beside the model's step.
void report_host(const Case& setup, const Domain& domain, double step, const Rehearsal& rehearsal,
                 const MessageEstimate& messages, const Communicator& ranks) {
  const int planned = domain.partitions.front().ranks, stride = (planned + 7) / 8;
  double of_quadrature = 0;
  for (int rank = 0; rank < planned && domain.frames.differ(); rank += stride) {
    const Stopwatch watch;
    domain.quadrature_on(rank);
    of_quadrature = std::max(of_quadrature, watch.seconds());
  }
  const double in_a_step =
      setup.flow.bulk_velocity
          ? 1
          : std::min(step / setup.output.history_every + 1.0 / steps_between_moving_balances, 1.0);
  const double seconds = rehearsal.seconds_in_a_step + in_a_step * of_quadrature,
               fraction = seconds / (seconds + messages.seconds_of_step(a100));
  log_line(ranks, fmt::format("  on this host, legs and assemblies take {:.2g} ms a step and the quadrature "
                              "{:.2g} ms, which would be {:.0f}% of the step on {}",
                              1e3 * rehearsal.seconds_in_a_step, 1e3 * in_a_step * of_quadrature,
                              100 * fraction, a100.name));
}

void report_messages(const MessageEstimate& messages, int planned, const Communicator& ranks) {
  const Traffic busiest = messages.busiest();
  log_line(ranks, fmt::format("messages: the busiest rank sends {:.4g} MB in {:.0f} exchanges a step\n"
                              "  on {} {:.0f}% of all bytes would travel beside the sweeps\n"
                              "  by the model, the efficiency is {:.0f}% on {} and {:.0f}% on {}",
                              busiest.bytes / 1e6, busiest.exchanges, a100.name, 100 * messages.overlap(a100),
                              100 * messages.efficiency(a100), a100.name, 100 * messages.efficiency(cpu_core),
                              cpu_core.name));
  const Machine& own = device::shares_host_memory() ? cpu_core : a100;
  if (const double efficiency = messages.efficiency(own); efficiency < 0.5) {
    warn(ranks,
         fmt::format("{} {} would be only {:.3g} times as fast as one. Use fewer ranks, if the memory allows",
                     planned, own.name, planned * efficiency));
  }
}

void write_report(const Case& setup, const Domain& domain, const StepPlan& plan, double point_stages,
                  double memory_bytes, Traffic busiest, const Path& folder) {
  nlohmann::ordered_json report = {{"points", domain.points()},
                                   {"reynolds", setup.flow.gas.reynolds()},
                                   {"step", plan.step},
                                   {"point_stages_per_time", point_stages / plan.step},
                                   {"memory_bytes", static_cast<Index>(memory_bytes)},
                                   {"bytes_sent_per_step", static_cast<Index>(busiest.bytes)},
                                   {"exchanges_per_step", static_cast<Index>(busiest.exchanges)}};
  for (int block = 0; block < count_of(domain.blocks); ++block)
    report["blocks"][domain.blocks[block].name]["substeps"] = plan.substeps[block];
  write_text_file(folder / "check.json", report.dump(2) + "\n");
}

/// The most particles that the domain holds, if each stays for one passage at the reference speed.
double resident_particles(const Case& setup, const Domain& domain, const GroupSettings& group) {
  const double passage = domain.span.is_open[0] || domain.span.is_open[1] ? domain.span.length
                         : std::ranges::any_of(domain.blocks, &Block::has_open_side)
                             ? domain.composite().bounds.size().x
                             : HUGE_VAL;
  double total = 0;
  for (const Release& release : group.releases)
    total += static_cast<double>(count_due(release, std::min(release.start + passage, setup.time.end), true));
  return total;
}

void report_particles(const Case& setup, const Domain& domain, double step, double smallest_cell,
                      const Communicator& ranks) {
  if (setup.particles.groups.empty()) return;
  check_releases(domain, WallMesh(domain), setup.particles);
  double all_groups = 0;
  for (const GroupSettings& group : setup.particles.groups) {
    const double resident = resident_particles(setup, domain, group);
    log_line(ranks, fmt::format("group {}: about {:.0f} {} at a time", group.name, resident,
                                group.model.tracer ? "tracers" : "particles"));
    if (group.model.tracer) continue;
    const double diameter = group.mean_diameter, response = typical_response(group, setup.particles.medium);
    const double fraction = resident * group.weight.mean * pi / 6 * std::pow(diameter, 3) / domain.volume();
    all_groups += fraction;
    log_line(ranks,
             fmt::format("  density {:.6g}, diameter {:.4g} ({:.3g} of the smallest cell), response time "
                         "{:.4g} ({:.3g} steps)\n"
                         "  volume fraction {:.3g}, mass loading {:.3g}",
                         group.model.density, diameter, diameter / smallest_cell, response, response / step,
                         fraction, fraction * group.model.density));
  }
  if (all_groups > 1e-6 && !setup.particles.two_way) {
    warn(ranks, fmt::format("the volume fraction of {:.3g} is above 1e-6, where particles alter the gas. "
                            "Consider coupling: two_way",
                            all_groups));
  }
  if (all_groups > 1e-3 && !setup.particles.collisions)
    warn(ranks, fmt::format("the volume fraction of {:.3g} is above 1e-3, where collisions between particles "
                            "matter. Consider particles.collisions",
                            all_groups));
}

}  // namespace

void check_case(const CheckOptions& options, const Communicator& ranks) {
  const Case setup = read_case(options.case_file, options.overrides, earlier_run_readers(ranks));
  Warnings warnings(ranks, group_names(setup));
  warnings.give_notes(setup.notes);
  warnings.give(setup.warnings);
  const int planned = options.ranks > 0 ? options.ranks : ranks.size();
  const Domain domain(setup.blocks, setup.span, planned, setup.warp);
  warnings.give(warnings_of_grids(setup, domain));
  log_line(ranks, describe_gas(setup.flow.gas));
  std::optional<RunFolder> folder;
  if (!options.output.empty()) write_grid(domain, folder.emplace(options.output, ranks, false).path(), ranks);

  double smallest_cell = domain.dimensions() == 3 ? domain.span.smallest_spacing() : HUGE_VAL;
  for (int block = 0; block < count_of(domain.blocks); ++block)
    smallest_cell = std::min(smallest_cell, report_block(domain, block, ranks));
  const SmoothingSchedule smoothing(domain, setup.flow);
  const FirstLimits limits = try_initial_state(setup, domain, smoothing);
  try_formulas_at_start(setup, domain, sampled_planes(domain));
  report_span(domain.span, ranks);
  report_warp(domain, ranks);
  report_ranks(domain, ranks);
  const double memory_bytes = report_memory(setup, domain, ranks);
  const StepPlanner planner(setup);
  const std::vector<double> rates =
      setup.flow.frozen ? planner.frozen_rates(limits.rates, limits.convection) : limits.rates;
  const StepPlan plan = planner.plan(rates);
  const double step = plan.step, cfl = largest_cfl(plan, rates);
  log_line(ranks, fmt::format("time step: {:.4g} at first (CFL {:.3g}), so about {:.0f} steps", step, cfl,
                              std::ceil(setup.time.end / step)));
  log_line(ranks, setup.flow.frozen
                      ? "  the gas is frozen, so the particles set the step"
                      : "  the CFL number is largest in " + describe_point(domain, limits.worst));
  report_substeps(domain, planner, rates, ranks);
  if (setup.flow.smoothing.is_wanted())
    report_smoothing(domain, smoothing, planner, rates, limits.unsmoothed_rates, ranks);
  if (cfl > 1.25 && !setup.flow.frozen)
    warn(ranks, "the scheme is stable up to a CFL number of about 1.23. Shorten the step");
  const MessageEstimate messages(setup, domain, smoothing, plan.substeps);
  if (planned > 1) report_messages(messages, planned, ranks);
  report_particles(setup, domain, step, smallest_cell, ranks);
  if (const std::optional<WearSettings>& wear = setup.wear) {
    log_line(ranks,
             fmt::format("wear: {} updates of {:.4g} hours each, which add about {:.0f} steps", wear->updates,
                         wear->hours / wear->updates, wear->updates * (wear->settle + wear->sample) / step));
  }
  check_step(setup, step);
  check_probes(setup, domain);
  check_spectra(setup, domain);
  check_slices(setup, domain);
  const DomainTest test_planes = plane_test(setup, domain);
  if (domain.frames.any_moves()) {
    const Rehearsal rehearsal = rehearse_motion(domain, setup.time.end, step, test_planes);
    log_line(ranks, fmt::format("motion: the overlaps hold until time {:g}, with {} assembl{} of the grids",
                                setup.time.end, rehearsal.epochs, rehearsal.epochs == 1 ? "y" : "ies"));
    if (planned > 1) report_host(setup, domain, step, rehearsal, messages, ranks);
  }
  try_formulas_over_time(setup, domain);
  if (folder && ranks.is_root())
    write_report(setup, domain, plan, planner.point_stages(plan.substeps), memory_bytes, messages.busiest(),
                 folder->path());
  log_line(ranks, "the case is ready to run");
}

}  // namespace khamsin
