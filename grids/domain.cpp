#include "grids/domain.hpp"

#include <algorithm>

#include "grids/overset/mapping_table.hpp"
#include "grids/overset/open_walls.hpp"

namespace khamsin {
namespace {

std::vector<std::vector<Metric>> metrics_of(const std::vector<Block>& blocks) {
  std::vector<std::vector<Metric>> metrics(blocks.size());
  std::transform(blocks.begin(), blocks.end(), metrics.begin(), compute_metrics);
  return metrics;
}

/// Leaves the composite grid placed for the middle of the sweep.
Overlaps assemble_overlaps(Domain& domain, const Sweep& sweep) {
  domain.composite.place(domain.frames.placements(sweep.middle(), sweep.middle()));
  Overlaps overlaps(domain.blocks, domain.composite, sweep);
  Assembly assembly = assemble_overset(domain.blocks, domain.composite, sweep, overlaps);
  domain.roles = std::move(assembly.roles);
  domain.fringes = std::move(assembly.fringes);
  domain.leg = sweep;
  build_mapping_table(domain.composite, domain.roles, overlaps, Linked::at_rest);
  return overlaps;
}

std::vector<Quadrature> quadrature_of(const CompositeGrid& composite, const Overlaps& overlaps) {
  std::vector<Quadrature> all(composite.components.size());
  for (int block = 0; block < count_of(all); ++block)
    all[block] = quadrature_weights(composite, overlaps, block);
  return all;
}

}  // namespace

Domain::Domain(std::vector<Block> given_blocks, Span given_span, int ranks)
    : blocks(std::move(given_blocks)),
      span(std::move(given_span)),
      metrics(metrics_of(blocks)),
      frames(blocks),
      composite(blocks) {
  const Overlaps overlaps = assemble_overlaps(*this, leg);
  if (frames.differ()) {
    update_quadrature();
  } else {
    quadrature = quadrature_of(composite, overlaps);
  }

  std::vector<Shape> shapes;
  shapes.reserve(blocks.size());
  for (const Block& block : blocks) shapes.push_back(block.shape);
  partitions = partition_blocks(shapes, ranks);
  for (int block = 0; block < count_of(blocks); ++block)
    partitions[block].has_holes = frames.differ() || std::ranges::count(roles[block], Role::hole) > 0;
}

void Domain::place(double at_time) {
  time = at_time;
  composite.place(frames.placements(time, time));
}

void Domain::assemble(const Sweep& sweep) {
  try {
    assemble_overlaps(*this, sweep);
  } catch (...) {
    place(time);
    throw;
  }
  place(time);
}

void Domain::update_quadrature() {
  Overlaps overlaps(blocks, composite, Sweep::at(time));
  cut_behind_open_walls(placed_blocks(blocks, frames.placements(time, time)), composite, overlaps);
  CompositeGrid linked = composite;
  build_mapping_table(linked, roles, overlaps, Linked::all);
  quadrature = quadrature_of(linked, overlaps);
}

Index Domain::points() const {
  Index total = 0;
  for (const Block& block : blocks) total += block.shape.size() * span.points;
  return total;
}

Location Domain::locate_in_gas(Vec2 position) const {
  const Location found = locate_anywhere<4>(composite.view(), position, assembly_tolerance);
  return found.block >= 0 && !is_buried(composite.view(), found) ? found : Location{};
}

PeriodicBox Domain::periodic_box() const {
  const Block& first = blocks.front();
  return first.rectangular ? PeriodicBox{first.nodes[0], {first.period[0].x, first.period[1].y}}
                           : PeriodicBox{};
}

std::vector<std::string> Domain::warnings() const {
  std::vector<std::string> found;
  for (int block = 0; block < count_of(blocks); ++block) {
    if (std::ranges::count(roles[block], Role::solved) > 0) continue;
    found.push_back(blocks[block].place + ": block '" + blocks[block].name +
                    "' has no effect, since later blocks or bodies cover all of it. List it after the blocks "
                    "that it lies on");
  }
  return found;
}

double Domain::volume() const {
  double area = 0;
  for (int block = 0; block < count_of(blocks); ++block) {
    for (Index n = 0; n < blocks[block].shape.size(); ++n)
      area += quadrature[block].of_points[n] * metrics[block][n].area;
  }
  return area * span.total_weight();
}

}  // namespace khamsin
