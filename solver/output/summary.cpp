#include "solver/output/summary.hpp"

#include <nlohmann/json.hpp>

#include "solver/base/version.hpp"

namespace khamsin {
namespace {

using Json = nlohmann::ordered_json;

/// Not by a JSON pointer, which takes a name of digits for an index in a list.
void add_figure(Json& summary, const std::string& path, double value) {
  Json* entry = &summary;
  for (const Path& name : Path(path).relative_path()) entry = &(*entry)[name.string()];
  *entry = value;
}

}  // namespace

Speed measure_speed(const Simulation& simulation, const StepTimes& since) {
  const Communicator& ranks = simulation.communicator();
  const StepTimes& cost = simulation.cost();
  const Index own_particle_steps = cost.particle_steps - since.particle_steps;
  std::array<double, 3> largest{cost.gas_seconds - since.gas_seconds,
                                cost.particle_seconds - since.particle_seconds,
                                static_cast<double>(own_particle_steps)};
  ranks.max(largest);
  const auto particle_steps = static_cast<double>(ranks.sum(own_particle_steps));
  const double point_stages = cost.point_stages - since.point_stages;
  Speed speed;
  if (point_stages > 0 && !simulation.setup().flow.frozen)
    speed.ns_per_point_stage = 1e9 * largest[0] / point_stages;
  if (particle_steps > 0) {
    speed.ns_per_particle_step = 1e9 * largest[1] / particle_steps;
    speed.particle_imbalance = largest[2] * ranks.size() / particle_steps;
  }
  return speed;
}

void write_stop_notice(const Path& folder, const std::string& stop_reason) {
  write_text_file(folder / "summary.json",
                  Json{{"status", "stopped"}, {"stop_reason", stop_reason}}.dump(2) + "\n");
}

nlohmann::ordered_json write_summary(Simulation& simulation, const std::vector<RecorderPointer>& recorders,
                                     const std::string& status, const Path& folder,
                                     const std::vector<std::string>& changes,
                                     const std::vector<std::string>& warnings,
                                     const std::string& stop_reason) {
  const Speed speed = measure_speed(simulation);
  const device::ReplayCounts replayed = device::replay_counts();
  Json summary = {{"name", simulation.setup().name},
                  {"version", version()},
                  {"status", status},
                  {"time", simulation.time()},
                  {"steps", simulation.steps()},
                  {"ranks", simulation.communicator().size()},
                  {"backend", device::backend()},
                  {"replayed", {{"graphs", replayed.graphs}, {"kernels", replayed.kernels}}},
                  {"points", simulation.domain().points()},
                  {"reynolds", simulation.setup().flow.gas.reynolds()},
                  {"mass_error", simulation.gas().mass_budget().error()},
                  {"ns_per_point_stage", speed.ns_per_point_stage},
                  {"ns_per_particle_step", speed.ns_per_particle_step},
                  {"particle_imbalance", speed.particle_imbalance},
                  {"walls", Json::array()},
                  {"particles", Json::object()}};
  if (!stop_reason.empty()) summary["stop_reason"] = stop_reason;
  if (!warnings.empty()) summary["warnings"] = warnings;
  if (!changes.empty()) summary["changed_settings"] = changes;
  for (int block = 0; block < count_of(simulation.domain().blocks); ++block)
    summary["blocks"][simulation.domain().blocks[block].name]["substeps"] = simulation.plan().substeps[block];
  summary["walls"] = wall_names(simulation.domain().blocks);
  for (int group = 0; group < simulation.groups(); ++group) {
    const ParticleCounts counts = simulation.cloud().counts(group);
    summary["particles"][simulation.setup().particles.groups[group].name] = {
        {"released", counts.released},
        {"alive", counts.alive},
        {"escaped", counts.escaped},
        {"deposited", counts.deposited},
        {"reinjected", counts.reinjected},
        {"block_changes", counts.block_changes},
        {"global_searches", counts.global_searches},
        {"unlocated", counts.unlocated},
        {"jammed", counts.jammed},
        {"collisions", static_cast<double>(counts.collisions) / 2},
        {"collisions_cut_short", counts.collisions_cut_short},
        {"response_time",
         typical_response(simulation.setup().particles.groups[group], simulation.setup().particles.medium)}};
  }
  if (const Scales& scales = simulation.setup().scales; scales.are_complete()) {
    summary["scales"] = {{"length", scales.length},     {"density", scales.density},
                         {"velocity", scales.velocity}, {"temperature", scales.kelvin()},
                         {"time", scales.time()},       {"pressure", scales.pressure()}};
  }
  for (const OperatingPoints::Result& held : simulation.gas().operating_points().results()) {
    Json& entry =
        summary["operating_points"][held.side] = {{"p", held.pressure}, {"mass_flow", held.mass_flow}};
    if (held.inlet_mach > 0) entry["inlet_mach"] = held.inlet_mach;
    entry["miss"] = held.miss();
  }
  for (const RecorderPointer& recorder : recorders) {
    for (const auto& [path, value] : recorder->figures()) add_figure(summary, path, value);
  }
  if (simulation.communicator().is_root())
    write_text_file(folder / "summary.json",
                    summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
  return summary;
}

}  // namespace khamsin
