#include "solver/input/keys.hpp"

namespace khamsin {
namespace {

using namespace rule;

constexpr const char* required = Key::required;
constexpr const char* optional = "";

Rule field() { return formula({"x", "y", "z"}); }
Rule length() { return number(Dimension::length); }
Rule duration() { return number(Dimension::time); }
Rule pair_of(const Rule& element) { return list(element, 2, 2); }
Rule vector_of(const Rule& element) { return list(element, 2, 3); }
Rule cutoff() { return number().at_least(0.5).at_most(0.95); }
Rule point_counts() { return pair_of(integer(4, 1e6)); }

std::vector<Key> operator+(std::vector<Key> keys, const std::vector<Key>& more) {
  keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

std::vector<Key> velocity_keys() {
  return {{"u", field(), "0", "Velocity along x."},
          {"v", field(), "0", "Velocity along y."},
          {"w", field(), "0", "Velocity along the span."}};
}

std::vector<Key> state_keys() {
  return velocity_keys() +
         std::vector<Key>{
             {"rho", field(), optional,
              "Density. Give at most two of `rho`, `p` and `T`. It is 1 if `p` is absent too."},
             {"p", field(), optional, "Pressure. The reference state has 1/(gamma mach^2)."},
             {"T", field(), optional, "Temperature. It is 1 unless it follows from the other two."}};
}

Rule reference() {
  return map({{"length", number().positive(), optional, "In m."},
              {"density", number().positive(), optional, "In kg/m3."},
              {"velocity", number().positive(), optional, "In m/s."},
              {"temperature", number().positive(), "293.15", "In K. Sutherland's law uses it."}});
}

Rule flow() {
  return map(
      {{"reynolds", number().positive().or_infinite(), required, "Reynolds number; `.inf` is inviscid."},
       {"mach", number().positive(), required, "Mach number."},
       {"prandtl", number().positive(), "0.72", "Prandtl number."},
       {"gamma", number().above(1), "1.4", "Ratio of heat capacities."},
       {"viscosity",
        either(
            {choice({"constant", "sutherland"}), map({{"power", number(), required, "The exponent of T."}})}),
        "sutherland", "How viscosity follows temperature."},
       {"initial", map(state_keys()), "{}", "The state at time 0."},
       {"start_from", file(), optional,
        "Another run's folder, or one of its field files, to interpolate the initial state from. `initial`'s "
        "velocity is added to it."},
       {"frozen", boolean(), "false", "Keep the initial state, on boundaries too."},
       {"body_force", list(field(), 3, 3), "[0, 0, 0]", "Force per volume."},
       {"bulk_velocity", number(Dimension::velocity), optional,
        "Hold the mass flow along x with a uniform force."},
       {"heat_source", field(), "0", "Heating per volume."},
       {"rotation",
        map({{"rate", number(), required, "Angular velocity, anticlockwise."},
             {"center", pair_of(length()), "[0, 0]", "Where the axis is."}}),
        optional, "Solve in a frame that turns about the span's direction."},
       {"filter_cutoff", either({cutoff(), list(cutoff(), 3, 3)}), "0.88",
        "The filter's cut-off in units of pi, or one each along i, j and the span. Lower damps more. Across "
        "a wall, more than the default can be unstable."}});
}

Rule stretching() {
  return map({{"first", length().positive(), optional,
               "The first spacing, from which cells change by a constant ratio."},
              {"last", length().positive(), optional, "The same from the far end."},
              {"both", length().positive(), optional,
               "The spacing at both ends, with a hyperbolic tangent between."},
              {"map", formula({"s"}), optional,
               "Any rising function of s from 0 to 1; it is scaled to fit."}})
      .titled("stretching");
}

std::vector<Key> placement_keys() {
  return {{"scale", number().positive(), "1", "Applied first."},
          {"rotate", number(), "0", "Degrees anticlockwise about the origin, applied second."},
          {"translate", pair_of(length()), "[0, 0]", "Applied last."}};
}

Rule box() {
  return map({{"x", pair_of(length()), required, "From `left` to `right`."},
              {"y", pair_of(length()), required, "From `bottom` to `top`."},
              {"points", point_counts(), required,
               "Distinct points along x and y: a periodic direction does not repeat its first."},
              {"periodic", list(choice({"x", "y"}), 0, 2), "[]", "Directions that wrap round."},
              {"stretch",
               map({{"x", stretching(), optional, "Along x."}, {"y", stretching(), optional, "Along y."}}),
               optional, "Uneven spacing."}});
}

Rule annulus() {
  return map({{"center", pair_of(length()), required, "Its centre."},
              {"radii", pair_of(length().positive()), required, "Of the sides `inner` and `outer`."},
              {"points", point_counts(), required, "Around, and outward."},
              {"wall_spacing", length().positive(), optional, "The first spacing outward; even if absent."}});
}

Rule profile() {
  const Rule naca65 = map(
      {{"thickness", number().positive().at_most(0.4), required, "Over the chord."},
       {"camber", number().at_least(-120).at_most(120), "0", "Degrees that a circular-arc mean line turns."},
       {"lift", number().at_least(-3).at_most(3), "0", "Design lift coefficient of an a = 1 mean line."}});
  return map(
      std::vector<Key>{
          {"file", file(), optional,
           "Selig, Lednicer or plain x, y columns. Give one of `file`, `naca` and `naca65`."},
          {"naca", text(), optional, "A four-digit section, such as `2412`."},
          {"naca65", naca65, optional, "A NACA 65 cascade blade. It is thickened aft to hold `edge_radius`."},
          {"points", pair_of(integer(8, 1e5)), required, "Around, and outward."},
          {"thickness", length().positive(), required,
           "Of the grid, from `inner` to `outer`, after scaling."},
          {"wall_spacing", length().positive(), optional, "The first spacing outward; even if absent."},
          {"edge_radius", length().positive(), optional,
           "To which corners are rounded, after scaling. A thousandth of the chord if absent."}} +
      placement_keys());
}

Rule plot3d() {
  return map(std::vector<Key>{{"file", file(), required,
                               "Text or binary, 2-D or 3-D. Of a 3-D grid the first flat plane is taken."},
                              {"block", integer(1), "1", "Which of the file's blocks, from 1."},
                              {"periodic", list(choice({"i", "j"}), 0, 2), "[]",
                               "Directions whose last line is a shifted copy of the first."}} +
             placement_keys());
}

Rule wall_model() {
  const Rule restitution = formula({"angle", "degrees"});
  const Rule finnie = map(
      {{"flow_stress", number(Dimension::pressure).positive(), required, "The wall's plastic flow stress."},
       {"density", number(Dimension::density).positive(), required, "The wall's density."},
       {"force_ratio", number().positive(), "2", "Finnie's K."},
       {"depth_ratio", number().positive(), "2", "Finnie's psi."}});
  const std::vector<Key> wear = {
      {"erosion",
       either({formula({"speed", "angle", "degrees", "diameter"}),
               map({{"finnie", finnie, required, "Finnie's law of cutting wear."}})}),
       optional, "Mass worn off per mass that hits."}};
  return tagged(
             {{"stick", map(wear), optional, "The particle is deposited."},
              {"rebound",
               map(std::vector<Key>{
                       {"normal", restitution, "1",
                        "Normal restitution. The impact angle is from the wall, in radians or in degrees."},
                       {"tangential", restitution, "1", "Tangential restitution."},
                       {"stick_below", number(Dimension::velocity).at_least(0), "0",
                        "Normal speed below which the particle is deposited."}} +
                   wear),
               optional, "A hard sphere."},
              {"soft",
               map(std::vector<Key>{
                       {"restitution", number().positive().at_most(1), required, "Normal restitution."},
                       {"young", pair_of(number(Dimension::pressure).positive().or_infinite()), required,
                        "Young's modulus of the particle and of the wall."},
                       {"poisson", pair_of(number().at_least(0).at_most(0.5)), "[0.3, 0.3]",
                        "Their Poisson's ratios."}} +
                   wear),
               optional, "A soft sphere, by Hertz and Tsuji."}})
      .titled("wall model");
}

Rule boundary() {
  const Key particles{"particles", wall_model(), "rebound", "What it does to particles."};
  const Key sponge{"sponge", length().at_least(0), "0", "Length of a layer that damps what is unsteady."};
  const Rule turbulence =
      map({{"intensity", number().positive().at_most(0.5), required,
            "R.m.s. of each component, over the mean speed."},
           {"length", either({length().positive(), list(length().positive(), 3, 3)}), required,
            "Integral scale: one, or with the stream, along the side and along the span."},
           {"seed", integer(0), "1", "Of the random numbers."}});
  return tagged({{"wall",
                  map(velocity_keys() +
                      std::vector<Key>{{"T", field(), optional, "Adiabatic if absent."}, particles}),
                  optional, "No slip."},
                 {"slip", map({particles}), optional, "No shear and no heat flux."},
                 {"inflow",
                  map(velocity_keys() +
                      std::vector<Key>{{"T", field(), "1", "Temperature."},
                                       {"p", field(), optional, "Used only where the inflow is supersonic."},
                                       {"turbulence", turbulence, optional, "By Klein's digital filter."}}),
                  optional, "Holds velocity and temperature."},
                 {"outflow",
                  map({{"p", field(), optional, "The mean pressure; 1/(gamma mach^2) if absent."}, sponge}),
                  optional, "Lets waves out."},
                 {"farfield", map(state_keys() + std::vector<Key>{sponge}), optional,
                  "Waves that enter carry this state. If none of it is given, it is the initial state."},
                 {"overset", map({}), optional, "Takes its values from other blocks."}})
      .titled("boundary");
}

Rule block() {
  return map({{"name", name(), required, "For the output and for `--set`."},
              {"box", box(), optional, "Give one of `box`, `annulus`, `profile` and `plot3d`."},
              {"annulus", annulus(), optional, "A ring."},
              {"profile", profile(), optional, "An O-grid round a closed profile."},
              {"plot3d", plot3d(), optional,
               "A grid of your own, with the sides `i_min`, `i_max`, `j_min` and `j_max`."},
              {"boundaries", dictionary(boundary()), "{}",
               "One for each side. Periodic and closed directions have none."}});
}

Rule sizes() {
  const std::vector<Key> basis = {
      {"by", choice({"number", "mass"}), "number", "What the distribution counts."}};
  const std::vector<Key> limits =
      std::vector<Key>{{"min", length().positive(), optional, "Smallest diameter."},
                       {"max", length().positive(), optional, "Largest diameter."}} +
      basis;
  return tagged({{"log_normal",
                  map(std::vector<Key>{{"median", length().positive(), required, "Median diameter."},
                                       {"sigma", number().above(1).at_most(10), required,
                                        "Geometric standard deviation."}} +
                      limits),
                  optional, "Log-normal."},
                 {"rosin_rammler",
                  map(std::vector<Key>{
                          {"size", length().positive(), required, "The diameter that 63% are below."},
                          {"spread", number().at_least(0.3), required, "The exponent."}} +
                      limits),
                  optional, "Rosin and Rammler's."},
                 {"table",
                  map(std::vector<Key>{
                          {"diameters", list(length().positive(), 1), required, "The sizes that occur."},
                          {"fractions", list(number().at_least(0), 1), required,
                           "Their shares; they need not add up to 1."}} +
                      basis),
                  optional, "Discrete sizes."}})
      .titled("size distribution");
}

Rule release() {
  const Rule extent = either({length(), pair_of(length())});
  return map(
      {{"region",
        map({{"x", extent, optional, "A value or a range; the whole domain if absent."},
             {"y", extent, optional, "Likewise."},
             {"z", extent, optional, "Likewise."}}),
        optional, "Random places in the gas. Give one of `region`, `positions` and `file`."},
       {"positions", list(vector_of(length()), 1), optional, "One particle at each."},
       {"file", file(), optional,
        "CSV with the columns x, y and optionally z, u, v, w; or a run's `particles_NNNNNN.h5` with a group "
        "of this name."},
       {"count", integer(0, 9e15), optional,
        "Particles in all. A region takes one of `count`, `rate` and `mass_flow`."},
       {"rate", number().positive(), optional, "Particles per time."},
       {"mass_flow", number().positive(), optional, "Mass per time, with the parcels' weight."},
       {"start", duration().at_least(0), "0", "When it happens, or begins."},
       {"end", duration().at_least(0), optional, "Spreads a count evenly from `start`, or ends a rate."},
       {"velocity", either({choice({"fluid"}), vector_of(number(Dimension::velocity))}), "fluid",
        "At release."},
       {"spin", either({choice({"fluid"}), list(number(), 3, 3)}), "fluid",
        "At release; `fluid` is half the vorticity."},
       {"temperature", either({choice({"fluid"}), number().positive()}), "fluid", "At release."}});
}

Rule group() {
  return map({{"name", name(), required, "For the output and for `--set`."},
              {"tracer", boolean(), "false", "Massless: in place of density and size."},
              {"density", number(Dimension::density).positive(), optional, "Of the particles' material."},
              {"diameter", either({length().positive(), sizes()}), optional, "Give this or `response_time`."},
              {"response_time", duration().positive(), optional, "Re density diameter^2 / 18."},
              {"weight", number().positive(), "1", "Real particles that each one stands for."},
              {"drag", choice({"schiller_naumann", "stokes"}), "schiller_naumann", "The drag law."},
              {"forces", list(choice({"pressure_gradient", "saffman", "magnus", "thermophoresis"})), "[]",
               "Besides drag and gravity."},
              {"spin", boolean(), "false", "Solve for the spin."},
              {"heat", boolean(), "false", "Solve for the temperature."},
              {"heat_capacity_ratio", number().positive(), "1", "Particle over gas, at constant pressure."},
              {"conductivity_ratio", number().at_least(0), "0.02", "Gas over particle, for thermophoresis."},
              {"walls", dictionary(wall_model()), "{}",
               "Overrides for this group, by `block.side`, or by `block` for all of its walls."},
              {"track", list(integer(0, 9e15)), "[]", "Ids whose trajectories are written."},
              {"release", list(release(), 1), required, "Where and when particles enter."}});
}

Rule particles() {
  return map({{"coupling", choice({"one_way", "two_way"}), "one_way", "Whether the gas feels the particles."},
              {"interpolation", choice({"linear", "lagrange4", "lagrange5"}), "lagrange4",
               "2, 4 or 5 points each way."},
              {"integrator", choice({"exponential", "verlet"}), "exponential",
               "`verlet` needs steps below the response time."},
              {"gravity", vector_of(number(Dimension::acceleration)), "[0, 0, 0]",
               "Acts on particles alone, with buoyancy."},
              {"seed", integer(0), "1", "Of the random places and sizes."},
              {"sort_every", integer(0), "50",
               "Steps between sorts by cell. It changes the speed, not the results."},
              {"groups", list(group()), "[]", "Kinds of particle."}});
}

Rule output() {
  const Key every{"every", duration().positive(), optional,
                  "The interval. If absent, only the first and the last state are written."};
  const Rule probe = map({{"name", name(), required, "Prefix of its columns."},
                          {"at", vector_of(length()), required, "Its position."}});
  return map(
      {{"fields",
        map({every,
             {"extra", list(choice({"vorticity", "q_criterion"})), "[]", "Besides rho, u, v, w, T and p."},
             {"stride", list(integer(1), 3, 3), "[1, 1, 1]", "Write every n-th point along i, j and k."},
             {"plane", integer(0), optional, "Write this span plane alone, counted from 0."}}),
        "{}", "Snapshots of the gas. Steps land on their times."},
       {"particles", map({every}), "{}", "Snapshots of the particles. Steps land on their times."},
       {"history", map({every}), "{}", "Integrals and wall forces, at the first step on or after each time."},
       {"trajectories", map({every}), "{}", "Of the particles that the groups `track`."},
       {"probes",
        map({{"every", duration().at_least(0), "0", "The interval; 0 is every step."},
             {"points", list(probe, 1), required, "Where."}}),
        optional, "The gas at fixed points."},
       {"impacts", boolean(), "true", "Keep a record of every hit. The wall maps are made either way."},
       {"checkpoint",
        map({{"every", duration().positive(), optional,
              "The interval. One is always written when the run ends or is stopped."}}),
        "{}", "For `--resume`."}});
}

}  // namespace

const Rule& case_rule() {
  static const Rule root =
      map({{"name", text(), "case", "For the log and the summary."},
           {"anchors", anything(), optional, "Ignored: a place to define YAML anchors."},
           {"reference", reference(), "{}",
            "The scales that make the case non-dimensional, so that numbers may have units."},
           {"flow", flow(), required, "The gas."},
           {"span",
            map({{"length", length().positive(), "1", "The period along z."},
                 {"points", integer(1, 1e6), "1", "One point is a 2-D run."}}),
            "{}", "The periodic direction."},
           {"blocks", list(block(), 1), required,
            "The grids. Where they overlap the later one wins; of two round bodies, the one whose wall is "
            "nearer."},
           {"particles", particles(), optional, "The dispersed phase."},
           {"time",
            map({{"end", duration().at_least(0), required, "The run lands on it exactly."},
                 {"cfl", number().positive(), optional, "0.9 if absent. Stable up to 1.23."},
                 {"step", duration().positive(), optional, "A fixed step, in place of `cfl`."}}),
            required, "Time stepping."},
           {"statistics",
            map({{"start", duration().at_least(0), "0", "When averaging begins."},
                 {"every", duration().at_least(0), "0", "The interval between samples; 0 is every step."},
                 {"profiles", name(), optional,
                  "A box between walls, to average along and write in wall units."}}),
            optional, "Averages over time and the span."},
           {"output", output(), "{}", "What is written. Intervals are in simulated time."},
           {"gpu_aware_mpi", boolean(), "false",
            "Give MPI device memory. A trial exchange at start-up checks that it can take it."}});
  return root;
}

}  // namespace khamsin
