// A round pipe stands for two blocks: a box in the middle, and a ring along the wall.
#include "solver/input/keys/key_sections.hpp"
#include "solver/input/keys/validate.hpp"
#include "solver/input/read_spacing.hpp"
#include "solver/input/sections.hpp"

namespace khamsin {
namespace {

/// Of the pipe's radius.
constexpr double inner_radius = 0.35;

Entry validated_block(const std::string& text, const Entry& pipe, const Scales& scales) {
  Entry block = parse_yaml(text, pipe.origin, true);
  block.path = pipe.path;
  validate(block, keys::block(), {{}, scales});
  return block;
}

std::array<Entry, 2> blocks_of_pipe(const Entry& block, const Scales& scales) {
  const Entry &pipe = block.one_of({"box", "annulus", "pipe", "profile", "plot3d"}),
              &spacing = pipe["wall_spacing"];
  const double radius = pipe["radius"].number, depth = (1 - inner_radius) * radius;
  const Vec2 centre = pipe["center"].vec2();
  const int around = pipe["points"].items[0].integer(), across = pipe["points"].items[1].integer();
  if (around < 32) pipe["points"].fail("the wall needs at least 32 points round it. Give more");
  if (block["boundaries"]["inner"])
    block["boundaries"]["inner"].fail("a pipe has only the side 'outer'. Remove this");
  const Stretching stretching = read_first_spacing(spacing, across - 1, depth);
  const auto layer = [&](int n) {
    const double even = 1 - n / (across - 1.0);
    return radius - depth * (stretching ? stretching(even) : even);
  };
  // The box's fringes find their donors beyond the ring's own fringes, and the ring's within the box.
  const double cell = std::min(layer(1) - layer(0), 0.08 * radius), half = layer(4) + 2 * cell;
  const int points = 2 * static_cast<int>(std::ceil(half / cell)) + 1;
  const std::string name = block["name"].text;
  Entry core = validated_block(
      fmt::format("{{name: {}_core, box: {{x: [{}, {}], y: [{}, {}], points: [{}, {}]}}, "
                  "boundaries: {{left: overset, right: overset, bottom: overset, top: overset}}}}",
                  name, centre.x - half, centre.x + half, centre.y - half, centre.y + half, points, points),
      pipe, scales);
  Entry ring = validated_block(fmt::format("{{name: {}, annulus: {{center: [{}, {}], radii: [{}, {}], "
                                           "points: [{}, {}]{}}}, boundaries: {{inner: overset}}}}",
                                           name, centre.x, centre.y, layer(0), radius, around, across,
                                           spacing ? fmt::format(", outer_spacing: {}", spacing.number) : ""),
                               pipe, scales);
  std::ranges::copy(block["boundaries"].items, std::back_inserter(ring.find("boundaries")->items));
  if (block["motion"]) {
    core.items.push_back(block["motion"]);
    ring.items.push_back(block["motion"]);
  }
  return {core, ring};
}

}  // namespace

void expand_pipes(Entry& root, const Scales& scales) {
  std::vector<Entry> blocks;
  for (const Entry& block : root["blocks"].items) {
    if (!block["pipe"]) {
      blocks.push_back(block);
      continue;
    }
    for (const Entry& other : root["blocks"].items) {
      if (other["name"].text == block["name"].text + "_core")
        other["name"].fail("the middle of a pipe has this name. Choose another");
    }
    std::ranges::copy(blocks_of_pipe(block, scales), std::back_inserter(blocks));
  }
  root.find("blocks")->items = std::move(blocks);
}

}  // namespace khamsin
