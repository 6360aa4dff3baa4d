// Settings that are valid, but can have no effect on the case that they are in.
#include <algorithm>
#include <span>

#include "particles/injection/release.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

class IdleSettings {
 public:
  IdleSettings(const Entry& root, Case& setup) : root_(root), setup_(setup) {}

  void warn() {
    of_gas();
    of_output();
    for (int group = 0; group < count_of(setup_.particles.groups); ++group)
      of_group(root_["particles"]["groups"].items[group], group);
  }

 private:
  /// A case.yaml that a run wrote has all the defaults, so these are passed over.
  void warn_if(bool is_idle, const Entry& entry, const std::string& reason, std::string_view fallback = "") {
    if (is_idle && entry.is_given() && (fallback.empty() || entry.text != fallback))
      setup_.warnings.push_back(fmt::format("{}: this has no effect, since {}", entry.where(), reason));
  }

  std::string after_the_end() const {
    return fmt::format("the run ends at time {:g}, before it", setup_.time.end);
  }

  void of_boundary(const Entry& side) {
    const std::string frozen = "the gas is frozen";
    for (const char* key : {"turbulence", "mass_flow", "inlet_mach"})
      warn_if(setup_.flow.frozen, side[key], frozen);
    warn_if(side["type"].text == "inflow" && side["turbulence"], side["relaxation"],
            "an inflow with turbulence is held rigidly");
    warn_if(setup_.flow.frozen, side["sponge"], frozen, "0");
  }

  void of_gas() {
    const Entry& flow = root_["flow"];
    const std::string frozen = "the gas is frozen";
    warn_if(setup_.flow.frozen, flow["bulk_velocity"], frozen);
    warn_if(setup_.flow.frozen, flow["filter_rate"], frozen, "2");
    warn_if(setup_.flow.frozen && setup_.flow.shocks, flow["shocks"], frozen);
    warn_if(setup_.flow.frozen, root_["time"]["smoothing"], frozen, "none");
    warn_if(setup_.flow.frozen, flow["precision"], frozen, "double");
    warn_if(setup_.flow.frozen, flow["heat_source"], frozen, "0");
    for (const Entry& part : flow["body_force"].items) warn_if(setup_.flow.frozen, part, frozen, "0");
    for (const Entry& block : root_["blocks"].items) {
      for (const Entry& side : block["boundaries"].items) {
        for (const Entry& part : side.is_list() ? std::span(side.items) : std::span(&side, 1))
          of_boundary(part);
      }
    }
    for (const Entry& end : root_["span"]["boundaries"].items) of_boundary(end);
    warn_if(setup_.time.step > 0, root_["time"]["min_step"], "the step is fixed");
    if (setup_.time.max_substeps > 1) {
      warn_if(setup_.time.step > 0 || setup_.flow.frozen, root_["time"]["max_substeps"],
              setup_.flow.frozen ? frozen : "the step is fixed", "32");
    }
  }

  void of_output() {
    const Entry &output = root_["output"], &particles = root_["particles"];
    const bool has_none = setup_.particles.groups.empty(),
               tracks_none = std::ranges::all_of(setup_.output.tracked, &IdSelection::is_empty);
    warn_if(has_none, output["particles"]["every"], "the case has no particles");
    for (const Entry& extra : output["particles"]["extra"].items)
      warn_if(has_none, extra, "the case has no particles");
    warn_if(has_none, root_["statistics"]["slip"], "the case has no particles", "false");
    warn_if(tracks_none, output["trajectories"]["every"], "no group has ids under 'track'");
    warn_if(tracks_none, output["trajectories"]["unwrapped"], "no group has ids under 'track'", "false");
    if (setup_.statistics && setup_.statistics->start > setup_.time.end) {
      setup_.warnings.push_back(fmt::format("{}: no statistics will be taken, since {} starts",
                                            root_["statistics"]["start"].where(), after_the_end()));
    }
    const bool only_tracers = std::ranges::all_of(
        setup_.particles.groups, [](const GroupSettings& group) { return group.model.tracer; });
    warn_if(only_tracers && norm(setup_.particles.gravity) > 0, particles["gravity"], "no particle has mass");
    warn_if(only_tracers, particles["collisions"], "no particle has a size");
    warn_if(only_tracers, particles["coupling"], "no particle has mass", "one_way");
  }

  void of_group(const Entry& entry, int number) {
    const GroupSettings& group = setup_.particles.groups[number];
    const ParticleModel& model = group.model;
    warn_if(model.tracer, entry["drag"], "a tracer moves with the gas", "schiller_naumann");
    warn_if(!model.heat, entry["heat_capacity_ratio"], "the group lacks 'heat: true'", "1");
    warn_if(!model.thermophoresis, entry["conductivity_ratio"],
            "thermophoresis is not among the group's forces", "0.02");
    bool changes_walls = false;
    for (int wall = 0; wall < count_of(group.walls); ++wall)
      changes_walls = changes_walls || changes_wall(setup_, number, wall);
    warn_if(!changes_walls, entry["concentration"], "no wall has an erosion law or takes a deposit");
    warn_if(
        std::ranges::none_of(
            setup_.blocks, [](const Block& block) { return std::ranges::any_of(block.sides, is_physical); }),
        entry["reinject"], "no particle can leave the gas", "false");
    double released = 0;
    bool draws_sizes = false;
    for (int n = 0; n < count_of(group.releases); ++n) {
      const Release& release = group.releases[n];
      of_release(entry["release"].items[n], release, model);
      released += static_cast<double>(count_due(release, setup_.time.end, true));
      draws_sizes = draws_sizes || release.seeds.front().diameter == 0;
    }
    for (const char* key : {"diameter", "response_time"})
      warn_if(!draws_sizes, entry[key], "the particles take their diameters from their file");
    for (const Entry& id : entry["track"].items)
      warn_if(entry["track"].is_list() && id.number >= released, id,
              fmt::format("the run releases only {} particles of this group", released));
  }

  void of_release(const Entry& entry, const Release& release, const ParticleModel& model) {
    if (count_due(release, setup_.time.end, true) == 0) {
      setup_.warnings.push_back(fmt::format("{}: no particle will be released, since {}", entry.where(),
                                            release.count == 0 ? "its count or its duration comes to none"
                                                               : after_the_end() + " gives its first"));
    }
    const Seed& seed = release.seeds.front();
    const auto of_value = [&](const char* key, bool is_in_file, bool is_solved,
                              const std::string& if_not_solved) {
      warn_if(!is_solved || is_in_file, entry[key],
              is_solved ? "the file gives each particle's own" : if_not_solved, "fluid");
      if (is_in_file && !is_solved)
        setup_.notes.push_back(
            fmt::format("{}: its {} is not used, since {}", entry["file"].text, key, if_not_solved));
    };
    of_value("velocity", seed.has_velocity, !model.tracer, "a tracer moves with the gas");
    of_value("spin", seed.has_spin, model.spin, "the group lacks 'spin: true'");
    of_value("temperature", seed.temperature > 0, model.heat, "the group lacks 'heat: true'");
    of_value("diameter", seed.diameter > 0, !model.tracer, "a tracer has no size");
  }

  const Entry& root_;
  Case& setup_;
};

}  // namespace

void warn_of_idle_settings(const Entry& root, Case& setup) { IdleSettings(root, setup).warn(); }

}  // namespace khamsin
