// The top level of a case file, and its short sections. Each description must make sense alone: editors show
// it beside its key.
#include "solver/input/keys/keys.hpp"

#include "solver/input/keys/key_sections.hpp"

namespace khamsin {
namespace keys {
namespace {

Rule reference() {
  return map(
      {{"length", length().positive(), optional, "The reference length, in m unless it has a unit."},
       {"density", number(Dimension::density).positive(), optional,
        "The reference density of the gas, in kg/m3 unless it has a unit."},
       {"velocity", number(Dimension::velocity).positive(), optional,
        "The reference speed, in m/s unless it has a unit."},
       {"temperature", number(Dimension::temperature).positive(), "293.15",
        "The reference temperature, in K unless it has a unit. Sutherland's law of viscosity depends on "
        "it. Other temperatures may have a unit only if it is given."},
       {"pressure", number(Dimension::pressure).positive(), optional,
        "The gas's pressure in the reference state, in Pa unless it has a unit. It takes the place of "
        "`density` and `velocity`, which then follow from `temperature` and `flow.mach`."},
       {"gas_constant", number().positive(), optional,
        "The specific gas constant that goes with `pressure`, in J/(kg K). By default it is 287.05, as "
        "for dry air."}});
}

Rule span() {
  const Rule ends = map({{"front", end_boundary(), required, "The end at z = 0."},
                         {"back", end_boundary(), required, "The end at z = `length`."}});
  return map({{"length", length().positive(), "1",
               "The length after which the flow repeats along z, or that between the two ends."},
              {"points", integer(1, 1e6), "1",
               "The number of points along z. One point makes the run two-dimensional. With `boundaries` "
               "there must be at least 8, and the first and the last lie on the ends."},
              {"boundaries", ends, optional,
               "The two ends, which bound every block. By default the span is periodic."},
              {"stretch", stretching(), optional,
               "Uneven spacing of the points, which needs `boundaries`. By default it is uniform."}});
}

Rule smoothing() {
  return either(
      {choice({"none", "auto"}), map({{"length", length().positive(), required,
                                       "No cell counts as thinner than this for sound. A block takes at most "
                                       "24 times its thinnest cell."},
                                      {"viscous_length", length().at_least(0), "0",
                                       "No cell counts as thinner than this for diffusion either. It smooths "
                                       "all five variables, so keep it to a few wall cells."}})});
}

Rule time() {
  return map(
      {{"end", duration().at_least(0), required,
        "The time at which the run ends. The last step is shortened to reach it exactly."},
       {"cfl", number().positive(), optional,
        "The CFL number, by which the step follows the flow. The scheme is stable up to 1.23. If neither "
        "`cfl` nor `step` is given, it is 0.9."},
       {"step", duration().positive(), optional,
        "A fixed time step, to be used by all blocks in place of `cfl`."},
       {"max_substeps", integer(1, 1024), "32",
        "With `cfl`, each block takes as many substeps to the longest step as it needs, up to this number. "
        "Particles and output go by the longest step. With 1, all blocks take the same step."},
       {"smoothing", smoothing(), "none",
        "Smooths the rate of change across thin cells, so that they no longer limit the step. With `auto`, "
        "each block "
        "with a wall takes the lengths that suit its grid. `khamsin check` says what is gained."},
       {"min_step", duration().at_least(0), optional,
        "If `cfl` allows some block only a shorter step than this, the run stops with a checkpoint and says "
        "where. By default that happens once the shortest step has fallen to a hundredth."}});
}

Rule statistics() {
  const Rule plane =
      map({{"x", length(), required, "Where the plane is. It reaches across all of y and z."}});
  const Rule cascade = map({{"inlet", name(), required, "The name of the plane ahead of the blades."},
                            {"exit", name(), required, "The name of the plane behind the blades."}});
  const Rule phases =
      map({{"period", duration().positive(), required,
            "The time in which the flow repeats. Phase 0 is at its multiples."},
           {"count", integer(1, 1000), required, "The number of evenly spaced phases in a period."}});
  const Rule spectra = map(
      {{"y", list(length(), 1), required,
        "The heights of planes, on which the spectra are taken along a periodic x and along the span."},
       {"x", list(length(), 1), optional,
        "With these, spectra are taken along the span alone, on a line at each x and each y. The domain then "
        "need not repeat along x."}});
  return map(
      {{"start", duration().at_least(0), "0", "The time at which averaging begins."},
       {"every", duration().at_least(0), "0", "The time between samples. With 0, every step is sampled."},
       {"profiles", name(), optional,
        "The name of a box with a wall at its bottom or top. Its statistics are also averaged along x, and "
        "written as profiles in wall units."},
       {"budgets", boolean(), "false",
        "Whether the budgets of the Reynolds stresses and of the turbulent energy are taken, with the grid's "
        "spacings in Kolmogorov lengths. They need a periodic span, and blocks at rest."},
       {"spectra", spectra, optional,
        "Spectra and two-point correlations of the gas along periodic directions."},
       {"slip", boolean(), "false",
        "Whether the particles' statistics include their slip, which is the gas's velocity at each less its "
        "own."},
       {"planes", dictionary(plane), optional,
        "Planes across the flow, each under a name of your choice. The run gives their profiles along y, and "
        "their mass-averaged and mixed-out states."},
       {"cascade", cascade, optional, "The two planes between which losses and turning are taken."},
       {"phases", phases, optional,
        "Averages at fixed phases of a period, besides those over all the time."}});
}

Rule wear() {
  return map({{"duration", duration().positive(), required,
               "The real time for which the dust acts, such as `200 h`."},
              {"updates", integer(1, 999), "5",
               "The number of equal parts of that time. The walls move after each."},
              {"settle", duration().at_least(0), required,
               "The simulated time that the gas and the dust are given to settle round each new shape."},
              {"sample", duration().positive(), required,
               "The simulated time after that, over which the hits and the loads are averaged."}});
}

Key interval(const std::string& between) {
  return {"every", duration().positive(), optional,
          "The simulated time between " + between +
              ". By default only the first and the last state are written."};
}

Rule field_output() {
  return map({interval("snapshots of the gas"),
              {"extra", list(choice({"vorticity", "q_criterion"})), "[]",
               "Fields to write besides rho, u, v, w, T and p."},
              {"stride", list(integer(1), 3, 3), "[1, 1, 1]",
               "Only every n-th point is written, along i, j and the span."},
              {"plane", integer(0), optional,
               "The one plane of the span to write, counted from 0. By default the whole span is written."}});
}

Rule probes() {
  const Rule probe =
      map({{"name", name(), required, "The probe's name, with which its columns in probes.csv begin."},
           {"at", vector_of(length()), required, "The probe's position, as [x, y] or [x, y, z]."}});
  return map({{"every", duration().at_least(0), "0",
               "The simulated time between readings of the probes. With 0, they are read at every step."},
              {"points", list(probe, 1), required, "The probes, each with a name and a position."}});
}

Rule slice() {
  const auto across = [](const std::string& axis) {
    return Key{axis, length(), optional,
               "The " + axis + " of a slice across " + axis + ". Give one of `x`, `y` and `z`."};
  };
  return map({across("x"), across("y"), across("z"), interval("the slice's frames")});
}

Rule particle_output() {
  return map({interval("snapshots of the particles"),
              {"extra", list(choice({"gas_velocity", "acceleration"})), "[]",
               "What to write for each particle besides its own state. Tracers have no acceleration."}});
}

Rule trajectories() {
  return map({interval("points of a trajectory"),
              {"unwrapped", boolean(), "false",
               "Whether a path goes on across periodic sides, as dispersion needs. By default it is wrapped "
               "into the domain."}});
}

Rule output() {
  return map({{"fields", field_output(), "{}",
               "Snapshots of the gas. A step is shortened to reach each one's time."},
              {"slices", dictionary(slice()), optional,
               "Planes on which the gas is written at their own rate, each under a name of your choice. A "
               "step is shortened to reach each frame's time."},
              {"particles", particle_output(), "{}",
               "Snapshots of the particles. A step is shortened to reach each one's time."},
              {"history", map({interval("rows of history.csv")}), "{}",
               "Volume integrals and the forces on walls. They are written at the first step on or after "
               "each time."},
              {"trajectories", trajectories(), "{}",
               "The paths of the particles that each group lists under `track`. A step is shortened to reach "
               "each point's time."},
              {"probes", probes(), optional, "Time series of the gas at fixed points."},
              {"impacts", boolean(), "true",
               "Whether every hit on a wall is recorded in impacts.h5. The wall maps are made either way."},
              {"checkpoint",
               map({{"every", duration().positive(), optional,
                     "The simulated time between checkpoints. One is always written when the run ends or is "
                     "stopped."},
                    {"minutes", number().positive(), "60",
                     "The most minutes by the wall clock between checkpoints, in case a node fails."}}),
               "{}", "The saved states from which `--resume` continues."}});
}

Rule top_level() {
  return map(
      {{"name", text(), "case", "The name of the case, as the log and the summary show it."},
       {"anchors", anything(), optional, "A place to define YAML anchors. Nothing else is done with it."},
       {"reference", reference(), "{}",
        "The scales, in SI units, by which the case is non-dimensional. With them, numbers may have units."},
       {"flow", flow(), required, "The gas: its properties, its initial state and the forces on it."},
       {"span", span(), "{}", "The direction z, along which every block is extruded."},
       {"warp", warp(), optional,
        "One smooth map that bends all blocks together. By default there is none, unless a `profile` names "
        "the file of a blade row."},
       {"blocks", list(block(), 1), required,
        "The grids. Where two overlap, the later one solves the flow. If both surround bodies, the one whose "
        "wall is nearer does."},
       {"particles", particles(), optional, "The particles. By default there are none."},
       {"time", time(), required, "The end of the run and the size of its steps."},
       {"statistics", statistics(), optional, "Averages over time and the span. By default none are taken."},
       {"wear", wear(), optional,
        "Changes the walls of profiles and annuli by erosion and deposit. The clean shape runs to "
        "`time.end`, and "
        "each later one for `settle` and `sample` more. It needs a group with a `concentration`."},
       {"output", output(), "{}", "What is written, and how often."},
       {"gpu_aware_mpi", boolean(), optional,
        "Whether MPI is handed GPU memory directly. By default it is if the library says that it can take "
        "it. "
        "A trial exchange checks that at the start. Otherwise messages pass through the host."}});
}

}  // namespace
}  // namespace keys

const Rule& case_rule() {
  static const Rule root = keys::top_level();
  return root;
}

}  // namespace khamsin
