// What kind each side of a block is, and where its parts lie.
#include <algorithm>

#include "kernels/text/text_file.hpp"
#include "solver/input/keys/key_sections.hpp"
#include "solver/input/keys/validate.hpp"
#include "solver/input/sections.hpp"
#include "solver/input/tree/changes.hpp"

namespace khamsin {
namespace {

SideKind kind_of(const Entry& side) {
  const std::string& type = side["type"].text;
  return type == "overset"                  ? SideKind::overset
         : type == "wall" || type == "slip" ? SideKind::wall
                                            : SideKind::open;
}

/// The coordinate by which a side is divided, at each of its points.
std::vector<double> places_along(const Entry& given, const Block& block, int side) {
  const int along = 1 - normal_axis(side);
  std::vector<double> places(block.shape.points[along]);
  for (int n = 0; n < count_of(places); ++n) places[n] = block.position(block.shape.on_side(side, n))[along];
  if (block.is_loop(side) ||
      (!std::ranges::is_sorted(places) && !std::ranges::is_sorted(places, std::greater<>())))
    given.fail(
        "{} does not rise or fall steadily along this side, so it cannot be divided. Give it one boundary",
        "xy"[along]);
  return places;
}

/// A point at which two parts meet goes to the one that ranks higher.
int firmness(const Entry& part) {
  return part["type"].text == "wall" ? 2 : part["type"].text == "slip" ? 1 : 0;
}

void check_part(const Entry& part, bool is_last) {
  if (part["type"].text == "overset")
    part.fail("only a whole side can be overset. Give this part a wall: another block may still open it");
  if (part["sponge"].number > 0)
    part["sponge"].fail("a sponge lies along a whole side. Remove it from this part");
  if (is_last && part["to"]) part["to"].fail("the last part goes on to the end of its side. Remove this");
  if (!is_last && !part["to"]) part.fail("the key 'to' is missing. Give the place at which this part ends");
}

void add_openings(const Entry& given, int side, Block& block) {
  const int along = 1 - normal_axis(side), size = block.shape.points[along];
  for (const SidePart& part : parts_of_side(given, block, side)) {
    if (kind_of(*part.entry) != SideKind::open) continue;
    const int after = part.points.first - 1, before = std::min(part.points.end, size);
    block.openings.push_back({side, after, before});
    if (block.shape.periodic[along] && after < 0)
      block.openings.push_back({side, after + size, before + size});
    if (block.shape.periodic[along] && before == size) block.openings.push_back({side, after - size, 0});
  }
  if (count_of(block.openings) > Opening::most_in_block)
    given.fail("the walls of a block can have {} openings. Join some, or use two blocks",
               Opening::most_in_block);
}

void read_side(const Entry& given, int side, Block& block) {
  const auto is_solid = [](const SidePart& part) { return kind_of(*part.entry) == SideKind::wall; };
  const std::vector<SidePart> parts = parts_of_side(given, block, side);
  const bool has_wall = std::ranges::any_of(parts, is_solid);
  block.sides[side] = has_wall ? SideKind::wall : kind_of(*parts.front().entry);
  if (has_wall) add_openings(given, side, block);
}

bool is_plain_rebound(const Entry& law) {
  Entry plain = parse_yaml("rebound", law.origin);
  validate(plain, keys::wall_model(), {});
  return is_same(law, plain);
}

}  // namespace

const Entry& solid_part(const Entry& side) {
  if (!side.is_list()) return side;
  const auto rank = [](const Entry& part) {
    const Entry& particles = part["particles"];  // a case.yaml that a run wrote has its defaults too
    const bool has_law = particles.is_given() && !is_plain_rebound(particles);
    return !particles ? 0 : 1 + (part["type"].text == "wall" ? 1 : 0) + (has_law ? 2 : 0);
  };
  const Entry& chosen = *std::ranges::max_element(side.items, {}, rank);
  for (const Entry& part : side.items) {
    if (rank(part) > 2 && !is_same(part["particles"], chosen["particles"]))
      part["particles"].fail(
          "particles meet the solid parts of a side as one wall. Give them one law, or use two blocks");
    const auto differs = [&](const char* key) {
      const auto text = [&](const Entry& of) { return of[key] ? of[key].text : "0"; };
      return text(part) != text(chosen);
    };
    if (rank(part) > 0 && std::ranges::any_of(std::array{"u", "v", "w"}, differs))
      part.fail(
          "particles meet the solid parts of a side as one wall. Give them one velocity, or use two blocks");
  }
  return chosen;
}

void warn_of_unlike_parts(const Entry& side, Case& setup) {
  if (!side.is_list()) return;
  const Entry& chosen = solid_part(side);
  const bool may_feel_heat = setup.text.find("wall_temperature") != std::string::npos;
  for (const Entry& part : side.items) {
    if (!part["particles"] || (is_same(part["particles"], chosen["particles"]) &&
                               (!may_feel_heat || part["T"].text == chosen["T"].text)))
      continue;
    warn_once(setup, part,
              fmt::format("particles meet the solid parts of a side as one wall, so this part has the law "
                          "and the temperature of {} for them",
                          chosen.path));
  }
}

std::vector<SidePart> parts_of_side(const Entry& given, const Block& block, int side) {
  if (!given.is_list() && given["to"])
    given["to"].fail("this is for the parts of a side. Give a list of them, or remove it");
  if (!given.is_list()) return {{&given, BoundarySettings{}.points}};
  const std::vector<double> places = places_along(given, block, side);
  const auto [low, high] = std::ranges::minmax(places);
  const int size = count_of(places);
  std::vector<SidePart> parts;
  for (int n = 0, taken = 0; n < count_of(given.items); ++n) {
    const Entry& part = given.items[n];
    const bool is_last = n + 1 == count_of(given.items);
    check_part(part, is_last);
    const double slack = is_last || firmness(part) >= firmness(given.items[n + 1]) ? 1e-9 : -1e-9,
                 limit = part["to"].number_or(HUGE_VAL) + slack * (high - low);
    const int end =
        static_cast<int>(std::ranges::count_if(places, [=](double place) { return place <= limit; }));
    if (end - taken < 2) {
      part.fail(
          "this part has fewer than two grid points. The side runs from {} = {:.6g} to {:.6g}: list its "
          "parts in that order, or refine the grid",
          "yx"[normal_axis(side)], low, high);
    }
    parts.push_back(
        {&part, places.front() == low ? IndexRange{taken, end} : IndexRange{size - end, size - taken}});
    taken = end;
  }
  if (places.front() != low) std::reverse(parts.begin(), parts.end());
  parts.back().points.end = BoundarySettings{}.points.end;
  return parts;
}

void read_sides(const Entry& boundaries, Block& block) {
  std::vector<std::string> names;
  for (int side = 0; side < plane_sides; ++side) {
    if (!block.shape.periodic[normal_axis(side)]) names.push_back(block.side_names[side]);
  }
  for (const Entry& given : boundaries.items) {
    if (std::find(names.begin(), names.end(), given.key) != names.end()) continue;
    if (names.empty()) given.fail("this block is periodic or closed both ways, and has no sides. Remove it");
    given.fail("this block has no side '{}'. Did you mean '{}'? Its sides, without periodic ones, are {}",
               given.key, nearest_word(given.key, names), joined(names));
  }
  for (int side = 0; side < plane_sides; ++side) {
    if (block.shape.periodic[normal_axis(side)]) continue;
    const Entry& given = boundaries[block.side_names[side]];
    if (!given) {
      boundaries.fail(
          "side '{}' has no boundary. Give it one: wall, slip, inflow, total_inflow, outflow, farfield or "
          "overset",
          block.side_names[side]);
    }
    read_side(given, side, block);
  }
}

const Entry& side_entry(const Entry& root, const std::vector<Block>& blocks, int block, int side) {
  const Entry& owner = is_end(side) ? root["span"] : root["blocks"].items[block];
  return owner["boundaries"][blocks[block].side_names[side]];
}

void read_end_kinds(const Entry& root, std::vector<Block>& blocks, Span& span) {
  for (int block = 0; block < count_of(blocks); ++block) {
    for (const int side : {front_side, back_side}) {
      if (const Entry& given = side_entry(root, blocks, block, side))
        blocks[block].sides[side] = kind_of(given);
      span.is_open[side - front_side] = blocks[block].sides[side] == SideKind::open;
    }
  }
}

}  // namespace khamsin
