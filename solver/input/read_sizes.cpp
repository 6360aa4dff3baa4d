// A group's diameters.
#include <utility>

#include "solver/input/sections.hpp"
#include "solver/input/tables/size_file.hpp"

namespace khamsin {
namespace {

/// The middle of the standard's limits, as its makers' data sheets give them, in micrometres.
std::vector<Quantile> arizona_test_dust(const Entry& grade) {
  const std::string name = lower_case(grade.text);
  if (name == "a1") return {{0.04, 0.97}, {0.085, 1.38}, {0.25, 2.75}, {0.67, 5.5}, {0.965, 11}, {1, 22}};
  if (name != "a2")
    grade.fail(
        "only the tables of A1 and A2 are built in. Give the one from your dust's certificate, with type: "
        "cumulative");
  return {{0.05, 0.97}, {0.0875, 1.38}, {0.223, 2.75}, {0.41, 5.5},    {0.5825, 11},
          {0.7475, 22}, {0.905, 44},    {0.984, 88},   {0.995, 124.5}, {1, 176}};
}

SizeTable read_size_file(const Entry& sizes, Case& setup) {
  const std::string& file = sizes["file"].text;
  SizeChoices choices{.shares = sizes["shares"].text, .line = sizes["line"].integer()};
  for (const Entry& column : sizes["columns"].items) choices.columns.push_back(column.integer() - 1);
  if (sizes["by"]) choices.basis = sizes["by"].text == "mass" ? SizeBasis::mass : SizeBasis::number;
  SizeTable table = parse_size_table(read_bytes(file), file, choices, setup.notes);
  if (sizes["unit"]) table.unit = sizes["unit"].text;
  if (table.unit.empty() && setup.scales.length > 0) table.unit = table.unit_in_remarks;
  if (table.unit.empty() && setup.scales.length > 0) {
    // No grain is half as large as the body.
    if (table.rows.back().diameter > 0.5) table.unit = "um";
    setup.warnings.push_back(
        fmt::format("{}: {} names no unit, so its diameters are taken as {}. Give 'unit' if they are not",
                    sizes.where(), file, table.unit.empty() ? "non-dimensional" : "micrometres"));
  }
  return table;
}

SizeDistribution read_cumulative(const Entry& sizes, Case& setup) {
  const bool is_standard = sizes["type"].text == "iso_12103";
  SizeTable table =
      is_standard ? SizeTable{arizona_test_dust(sizes["grade"]), "um"} : read_size_file(sizes, setup);
  if (!table.unit.empty() && setup.scales.length == 0)
    sizes.fail("these diameters are in {}, which needs a scale. Give length under 'reference'", table.unit);
  const double scale = table.unit.empty() ? 1 : find_unit(table.unit)->in_si / setup.scales.length;
  for (Quantile& row : table.rows) row.diameter *= scale;
  const Quantile first = table.rows.front();
  const double smallest = sizes["min"].number_or(is_standard ? 0.5 * scale : first.diameter / 2);
  if (first.fraction > 0 && smallest < first.diameter) table.rows.insert(table.rows.begin(), {0, smallest});
  return SizeDistribution::cumulative(table.rows, smallest, sizes["max"].number_or(HUGE_VAL), table.basis);
}

SizeDistribution read_distribution(const Entry& sizes, SizeBasis drawn_by) {
  const SizeBasis basis = sizes["by"].text == "mass" ? SizeBasis::mass : SizeBasis::number;
  const double smallest = sizes["min"].number_or(0), largest = sizes["max"].number_or(HUGE_VAL);
  if (sizes["type"].text == "log_normal")
    return SizeDistribution::log_normal(sizes["median"].number, sizes["sigma"].number, smallest, largest,
                                        basis, drawn_by);
  if (sizes["type"].text == "rosin_rammler") {
    if (basis == SizeBasis::mass && !sizes["min"])
      sizes.fail("by mass, nearly all particles would be vanishingly small. Give 'min'");
    return SizeDistribution::rosin_rammler(sizes["size"].number, sizes["spread"].number, smallest, largest,
                                           basis, drawn_by);
  }
  if (sizes["diameters"].items.size() != sizes["fractions"].items.size())
    sizes["fractions"].fail("the lists differ in length. Give one fraction for each diameter");
  return SizeDistribution::table(sizes["diameters"].numbers(), sizes["fractions"].numbers(), basis, drawn_by);
}

/// Draws by number miss the rare large grains of a wide distribution, and with them most of its mass.
void choose_draw(const Entry& size, GroupSettings& group, Case& setup) {
  const bool is_wide = group.sizes.draws_per_mass_sample() > 100, is_by_mass = size["by"].text == "mass",
             has_rate = group.concentration > 0;
  const bool needs_mass = is_by_mass ? is_wide || has_rate : is_wide && has_rate;
  if (size["draw"] ? size["draw"].text == "mass" : needs_mass && !setup.particles.collisions) {
    group.sizes_by_number = std::exchange(group.sizes, read_distribution(size, SizeBasis::mass));
    if (!size["draw"])
      setup.notes.push_back(size.path + ": the sizes are drawn by mass, and all parcels have the same mass");
  } else if (needs_mass && is_wide) {
    warn_once(setup, size,
              fmt::format("drawn by number, it takes {:.2g} parcels to sample the mass once. With fewer, "
                          "masses, erosion and its error come out too low",
                          group.sizes.draws_per_mass_sample()));
  }
}

}  // namespace

void read_sizes(const Entry& entry, GroupSettings& group, Case& setup) {
  const GasProperties& gas = setup.particles.medium;
  if (group.model.tracer || (!entry["diameter"] && !entry["response_time"]))
    return;  // the seeds may have them
  const Entry& size = entry.one_of({"diameter", "response_time"});
  if (size.key == "response_time" && gas.over_reynolds == 0)
    size.fail("an inviscid gas has no Stokes response time. Give 'diameter'");
  if (!size.is_map()) {
    group.sizes = SizeDistribution::single(
        size.key == "diameter" ? size.number
                               : std::sqrt(18 * size.number * gas.over_reynolds / group.model.density));
    return;
  }
  const bool is_measured = size["grade"] || size["file"];
  group.sizes = is_measured ? read_cumulative(size, setup) : read_distribution(size, SizeBasis::number);
  if (!(group.sizes.mean_volume() > 0) || group.sizes.smallest() > group.sizes.largest())
    size.fail("no particle has a size in this range. Widen it");
  if (!is_measured) choose_draw(size, group, setup);
}

}  // namespace khamsin
