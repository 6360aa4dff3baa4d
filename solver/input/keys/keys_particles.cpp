// The keys of the particles.
#include "solver/input/keys/key_sections.hpp"

namespace khamsin::keys {
namespace {

Rule sizes() {
  const Key basis{"by", choice({"number", "mass"}), "number",
                  "Whether the distribution gives shares of the particles' number or of their mass."};
  const Key draw{"draw", choice({"number", "mass"}), optional,
                 "How the sizes are drawn. By `number` all parcels have the same weight, and by `mass` the "
                 "same mass. By default Khamsin [chooses](models.md#sizes-and-weights)."};
  const Key smallest{"min", length().positive(), optional, "The smallest diameter that is drawn."};
  const Key largest{"max", length().positive(), optional, "The largest diameter that is drawn."};
  return tagged({{"log_normal",
                  map({{"median", length().positive(), required, "The median diameter."},
                       {"sigma", number().above(1).at_most(10), required,
                        "The geometric standard deviation of the diameter."},
                       smallest,
                       largest,
                       basis,
                       draw}),
                  optional, "The logarithm of the diameter is normally distributed."},
                 {"rosin_rammler",
                  map({{"size", length().positive(), required, "The diameter below which 63% lie."},
                       {"spread", number().at_least(0.3), required,
                        "The exponent of the distribution. A larger one gives a narrower range of sizes."},
                       smallest,
                       largest,
                       basis,
                       draw}),
                  optional, "The share above a diameter d is exp(-(d/size)^spread)."},
                 {"table",
                  map({{"diameters", list(length().positive(), 1), required, "The diameters that occur."},
                       {"fractions", list(number().at_least(0), 1), required,
                        "The share of each diameter. The shares need not add up to 1."},
                       basis,
                       draw}),
                  optional, "Each particle has one of a few given diameters."},
                 {"iso_12103",
                  map({{"grade", choice({"A1", "A2", "A3", "A4"}), required,
                        "A1 is the ultrafine dust and A2 the fine one. For the others, use `cumulative`."},
                       {"min", length().positive(), optional,
                        "The smallest diameter, which the standard leaves open. By default it is 0.5 um, "
                        "which is unconfirmed."},
                       largest}),
                  optional,
                  "Arizona test dust by ISO 12103-1. It is drawn by volume, and all parcels have the same "
                  "mass."},
                 {"cumulative",
                  map({{"file", file(), required,
                        "A table of diameters and their shares, as a particle sizer exports it."},
                       {"line", integer(1), optional,
                        "A line of the table that is meant, in a file with several."},
                       {"shares", choice({"cumulative", "lower_edge", "middle", "upper_edge"}), optional,
                        "Whether the shares are cumulative. If they are by class, it says where in its class "
                        "each diameter lies. By default this is found."},
                       {"columns", pair_of(integer(1)), optional,
                        "The columns of the diameter and of the share, counted from 1. By default they are "
                        "found."},
                       {"unit", choice({"nm", "um", "mm", "m"}), optional,
                        "The unit of the diameters. By default it is that of their heading."},
                       {"by", choice({"number", "mass"}), optional,
                        "What the shares are of, which also chooses among columns. By default it is mass, or "
                        "volume, unless the file says number."},
                       {"min", length().positive(), optional,
                        "The smallest diameter. By default it is half of the first row's, if any share lies "
                        "below that."},
                       largest}),
                  optional,
                  "A measured distribution. It is drawn by volume, and all parcels have the same mass."}})
      .titled("size distribution");
}

Rule region() {
  const auto extent = [](const std::string& axis) {
    return Key{axis, either({length(), pair_of(length())}), optional,
               "The range of " + axis + ", or one value. By default it is the whole domain."};
  };
  return map({extent("x"), extent("y"), extent("z")});
}

Rule release() {
  return map(
      {{"region", region(), optional,
        "A box, plane or line, in whose gas the particles start at random places. Give one of `region`, "
        "`positions` and `file`."},
       {"positions", list(vector_of(length()), 1), optional,
        "Points, as [x, y] or [x, y, z]. One particle starts at each."},
       {"file", file(), optional,
        "A table with a row for each particle: its position, and optionally its velocity, diameter, spin and "
        "temperature. It may also be a run's `particles_NNNNNN.h5` that has a group of this group's name."},
       {"count", integer(0, 9e15), optional,
        "The number of particles to release in a region. Give one of `count`, `rate` and `mass_flow`."},
       {"rate", number().positive(), optional,
        "The number of particles to release in a region per unit time."},
       {"mass_flow", number().positive(), optional,
        "The mass to release in a region per unit time. Each particle counts `weight` times."},
       {"distribution", choice({"flux", "even"}), optional,
        "How the particles are spread over a plane: in proportion to the gas's flux through it, or evenly. "
        "The default is `flux` in a group with a `concentration`, and otherwise `even`."},
       {"start", duration().at_least(0), "0", "The time at which the release happens, or begins."},
       {"end", duration().at_least(0), optional,
        "The time at which the release ends. A given number of particles is spread evenly from `start` to "
        "`end`. "
        "By default they all start at once, and a rate goes on for ever."},
       {"velocity", either({choice({"fluid"}), vector_of(number(Dimension::velocity))}), "fluid",
        "The velocity with which the particles start. With `fluid` it is the gas's."},
       {"spin", either({choice({"fluid"}), list(number(Dimension::spin), 3, 3)}), "fluid",
        "The angular velocity with which the particles start. With `fluid` it is half the gas's vorticity."},
       {"temperature", either({choice({"fluid"}), number(Dimension::temperature).positive()}), "fluid",
        "The temperature with which the particles start. With `fluid` it is the gas's."}});
}

Rule group() {
  const Rule sample =
      map({{"every", integer(1), required, "The particles whose id is a multiple of this are tracked."}});
  return map(
      {{"name", name(), required, "The name by which the output and `--set` refer to the group."},
       {"tracer", boolean(), "false",
        "Whether the particles are tracers, which move with the gas and have no density or size."},
       {"density", number(Dimension::density).positive(), optional,
        "The density of the particles' material. All but tracers need it."},
       {"diameter", either({length().positive(), sizes()}), optional,
        "The particles' diameter, or its distribution. Give this or `response_time`, unless the files of all "
        "releases have diameters."},
       {"response_time", duration().positive(), optional,
        "The particles' Stokes response time in the medium, density diameter^2 / (18 viscosity), from which "
        "the diameter "
        "follows."},
       {"weight", number().positive(), "1",
        "The number of real particles that each computed one stands for, in feedback, concentrations and the "
        "masses of the wall maps. Where sizes are drawn by volume, it is the mean."},
       {"concentration", number(Dimension::density).positive(), optional,
        "The mass of the real dust per volume of gas, such as `2 mg/m3`, on the plane where the group is "
        "released. "
        "With it the wall maps also give erosion in mm per hour. It does not change the number released."},
       {"drag", choice({"schiller_naumann", "stokes", "loth", "henderson", "haider_levenspiel"}),
        "schiller_naumann",
        "The drag law. Stokes's holds only for a particle Reynolds number well below 1. Loth's and "
        "Henderson's allow for "
        "fast slip and a rarefied gas, and Haider and Levenspiel's for the shape."},
       {"sphericity", number().at_least(0.026).at_most(1), optional,
        "For `haider_levenspiel`: the surface of the sphere of equal volume, over the grain's."},
       {"cunningham", boolean(), "false",
        "Whether drag is lowered for a rarefied gas, with `stokes`, `schiller_naumann` or "
        "`haider_levenspiel`."},
       {"forces", list(choice({"pressure_gradient", "saffman", "magnus", "thermophoresis", "brownian"})),
        "[]", "The forces that act on the particles besides drag and gravity. `brownian` needs `reference`."},
       {"spin", boolean(), "false",
        "Whether the particles' rotation is computed. Otherwise they do not spin."},
       {"heat", boolean(), "false",
        "Whether the particles have a temperature, and exchange heat with the gas."},
       {"heat_capacity_ratio", number().positive(), "1",
        "The specific heat of the particles over that of the gas at constant pressure."},
       {"conductivity_ratio", number().at_least(0), "0.02",
        "The thermal conductivity of the gas over that of the particles. Thermophoresis depends on it."},
       {"walls", dictionary(wall_model()), "{}",
        "Wall models for this group alone, in place of the walls' own. Each goes under `block.side`, or "
        "under "
        "`block` for all the walls of a block. The ends are `span.front` and `span.back`, or `span` for "
        "both."},
       {"track", either({list(integer(0, 9e15)), choice({"all"}), sample}), "[]",
        "The particles whose paths go into trajectories.csv: their ids, `all`, or a sample. Ids count from 0 "
        "in "
        "order of release."},
       {"reinject", boolean(), "false",
        "Whether a particle that is deposited or escapes starts again in the first release's region, with "
        "its id "
        "and its size, so that their number is steady."},
       {"release", list(release(), 1), required,
        "Where, when and how the group's particles enter the gas."}});
}

}  // namespace

Rule particles() {
  const Rule collisions =
      map({{"restitution", number().at_least(0).at_most(1), "1",
            "The speed at which two spheres part, over that at which they met."},
           {"friction", number().at_least(0), "0", "Coulomb's coefficient of friction between them."}});
  return map(
      {{"coupling", choice({"one_way", "two_way"}), "one_way",
        "With `two_way` the gas feels the particles. With `one_way` it only carries them."},
       {"medium", choice({"flow", "air"}), optional,
        "Whose viscosity and speed of sound the particles' laws see: the flow's, or those of real air at "
        "`reference`, whatever `flow.reynolds` and `flow.mach` are. The default is `air` with `reynolds: "
        "air`, and otherwise `flow`."},
       {"interpolation", choice({"linear", "lagrange4", "lagrange5"}), "lagrange4",
        "How the gas is interpolated to a particle: from 2, 4 or 5 points in each direction."},
       {"integrator", choice({"exponential", "verlet"}), "exponential",
        "The scheme that advances the particles. `exponential` works at any step, and `verlet` needs steps "
        "shorter than the response time."},
       {"gravity", vector_of(number(Dimension::acceleration)), "[0, 0, 0]",
        "The acceleration of gravity. It acts on the particles, with buoyancy, but not on the gas."},
       {"seed", integer(0), "1",
        "The seed of the random numbers that choose the particles' places and sizes, their Brownian motion "
        "and their rebounds."},
       {"collisions", collisions, optional,
        "Collisions between the particles of all groups but tracers. By default they pass through each "
        "other."},
       {"sort_every", integer(0), "50",
        "The number of steps after which the particles are sorted by cell again. It changes the speed of a "
        "run, "
        "but not its results."},
       {"groups", list(group()), "[]", "The kinds of particle, each with its own properties and releases."}});
}

}  // namespace khamsin::keys
